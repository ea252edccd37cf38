#include "statistics/population_series.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "statistics/analysis.hpp"

namespace driftwalk {
namespace {

constexpr std::size_t kMostPieces = 2048;

/// The window M is the least with M³ > kWindowRule · n · tau², like the block size in analysis.cpp.
/// It grows with the series, and so comes to hold slow correlations of small amplitude.
constexpr double kWindowRule = 0.2;

struct WindowedError {
  double error = 0;
  double freedom = 0;
  double window = 0;  // in pieces
  bool is_wide_enough = false;
};

/// The error of the sum of `y`, whose mean has been taken off. Autocovariances count fully up to
/// lag M and fade out at 2 M. Unlike blocks, which fade them from lag 0, that loses none of a
/// correlation that dies out within M. `unit` is the squared error that tau = 1 piece would give.
WindowedError windowed_error(const std::vector<double>& y, double unit) {
  const auto n = static_cast<double>(y.size());
  std::vector<double> covariances;
  const auto covariance = [&](std::size_t lag) {
    if (lag == covariances.size())
      covariances.push_back(std::inner_product(y.begin() + lag, y.end(), y.begin(), 0.0));
    return covariances[lag];
  };
  double highest = covariance(0) * n / (n - 1);
  WindowedError result{std::sqrt(highest), n - 1, 0, highest == 0};
  for (std::size_t m = 1; 6 * m <= y.size() && !result.is_wide_enough; ++m) {
    double sum = covariance(0), width = 1, square_width = 1;
    for (std::size_t lag = 1; lag < 2 * m; ++lag) {
      const double weight = std::min(2 - static_cast<double>(lag) / m, 1.0);
      sum += 2 * weight * covariance(lag);
      width += 2 * weight;
      square_width += 2 * weight * weight;
    }
    const double square = sum / (1 - width / n);  // taking off the mean took this share
    // A dip of the estimate must not end the search, nor make an error vanish.
    highest = std::max(highest, square);
    result = {std::sqrt(std::max(square, highest / 2)), n / square_width, static_cast<double>(m),
              std::pow(m, 3) > kWindowRule * n * std::pow(highest / unit, 2)};
  }
  return result;
}

Analysis analysis_of(const Series& series) {
  ExactSums tally(TallyLayout::size(series.columns()));
  series.tally(1, tally);
  return {tally, series.columns()};
}

double blocking_freedom(const Blocking& blocking) {
  return static_cast<double>(blocking.levels[blocking.chosen].blocks - 1);
}

}  // namespace

double freedom_of(double correlation_times) {
  const double window = std::cbrt(kWindowRule * correlation_times);
  return correlation_times / (8 * window / 3);
}

void PopulationSeries::add_row(std::span<const double> means, std::uint64_t bin) {
  std::vector<Lanes> row(means.size());
  for (std::size_t c = 0; c < means.size(); ++c) row[c][0] = means[c];
  blocks_.add_row(row, {}, bin);

  if (pieces_.empty()) piece_length_ = bin;
  while (piece_length_ < bin || (pieces_.size() == kMostPieces && last_length_ >= piece_length_))
    merge_pairs();
  if (pieces_.empty() || last_length_ >= piece_length_) {
    pieces_.emplace_back(means.size());
    last_length_ = 0;
  }
  for (std::size_t c = 0; c < means.size(); ++c)
    pieces_.back()[c] += static_cast<double>(bin) * means[c];
  last_length_ += bin;
}

void PopulationSeries::merge_pairs() {
  if (pieces_.size() % 2 == 0) last_length_ += piece_length_;
  piece_length_ *= 2;
  for (std::size_t k = 1; k < pieces_.size(); ++k) {
    std::vector<double>& to = pieces_[k / 2];
    if (k % 2 == 0) {
      to = pieces_[k];
    } else {
      std::ranges::transform(to, pieces_[k], to.begin(), std::plus());
    }
  }
  pieces_.resize((pieces_.size() + 1) / 2);
}

std::vector<double> PopulationSeries::deviations(int column, double mean) const {
  double weight = 0;
  for (const auto& piece : pieces_) weight += piece.back();
  std::vector<double> result;
  result.reserve(pieces_.size());
  for (const auto& piece : pieces_)
    result.push_back((piece[column] - mean * piece.back()) / weight);
  return result;
}

std::optional<PopulationEnergy> PopulationSeries::energy(double shift,
                                                         std::uint64_t walkers) const {
  const Analysis analysis = analysis_of(blocks_);
  if (!analysis.has_result()) return {};
  PopulationEnergy result{analysis.weighted_energy(shift, walkers, false)};
  result.warnings.clear();  // whether it is too short is judged from `freedom`, once that is pooled
  result.freedom = result.variance == 0 ? HUGE_VAL : blocking_freedom(result);
  if (result.variance == 0 || !has_all_pieces_ || pieces_.size() < 2) return result;

  const auto samples = static_cast<double>(result.samples);
  const auto length = static_cast<double>(piece_length_);
  const std::vector<double> y = deviations(0, analysis.ratio(0, 0, 0).mean);
  const WindowedError windowed = windowed_error(y, result.variance * length / samples);
  result.error = windowed.error;
  result.freedom = windowed.freedom;
  result.has_plateau = windowed.is_wide_enough;
  result.tau = correlation_time(result.error, result.variance, samples);
  result.chosen = 0;
  while (result.chosen + 1 < result.levels.size() &&
         static_cast<double>(result.levels[result.chosen].block_size) <
             2 * windowed.window * length) {
    ++result.chosen;
  }
  warn_of_trend(result, 4 * std::accumulate(y.begin() + y.size() / 2, y.end(), 0.0), result.error);
  return result;
}

std::vector<Measurement> PopulationSeries::means() const {
  const Analysis analysis = analysis_of(blocks_);
  std::vector<Measurement> all;
  for (int column = 0; analysis.has_result() && column + 1 < blocks_.columns(); ++column) {
    const Blocking blocked = analysis.ratio(column, 0, 0);
    if (!has_all_pieces_ || pieces_.size() < 2 || !std::isfinite(blocked.mean)) {
      all.push_back({{blocked}, blocking_freedom(blocked)});
      continue;
    }
    const std::vector<double> y = deviations(column, blocked.mean);
    const WindowedError windowed =
        windowed_error(y, std::inner_product(y.begin(), y.end(), y.begin(), 0.0));
    all.push_back({{blocked.mean, windowed.error}, windowed.freedom});
  }
  return all;
}

}  // namespace driftwalk
