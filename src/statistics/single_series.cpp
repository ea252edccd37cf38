#include "statistics/single_series.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "statistics/analysis.hpp"

namespace driftwalk {
namespace {

double power_of_two_near(double value) { return std::ldexp(1.0, std::ilogb(value)); }

}  // namespace

void SingleSeries::add(double value, double weight) {
  if (size_++ == 0) shift_ = value;
  if (unit_ == 0 && value != shift_) unit_ = power_of_two_near(value - shift_);
  const double x = unit_ == 0 ? 0 : (value - shift_) / unit_;
  if (weight_unit_ == 0 && weight > 0) weight_unit_ = power_of_two_near(weight);
  const double w = weight > 0 ? weight / weight_unit_ : 0;
  add_to_spans(x, w);
  if (is_weighted_) {
    const std::array<Lanes, 3> means{Lanes{w * x}, Lanes{w * x * x}, Lanes{w}};
    series_.add_row(means, {}, 1);
  } else {
    const Lanes mean{x};
    series_.add_row({&mean, 1}, {}, 1);
  }
  if (size_ >= 256 && std::has_single_bit(size_)) {
    const EnergyAnalysis so_far = measure();
    early_noise_ = late_noise_;
    late_noise_ = so_far.warnings.empty() ? so_far.error * std::sqrt(size_) : 0;
  }
}

void SingleSeries::add_to_spans(double x, double weight) {
  constexpr std::size_t kSpans = 2048;
  if (size_ > kSpans * span_length_) {
    for (std::size_t k = 0; k < kSpans; k += 2)
      spans_[k / 2] = {spans_[k].sum + spans_[k + 1].sum, spans_[k].weight + spans_[k + 1].weight};
    spans_.resize(kSpans / 2);
    span_length_ *= 2;
  }
  if (size_ > spans_.size() * span_length_) spans_.emplace_back();
  spans_.back().sum += weight * x;
  spans_.back().weight += weight;
}

double SingleSeries::trend() const {
  std::array<Span, 2> halves;
  for (std::size_t k = 0; k < spans_.size(); ++k) {
    Span& half = halves[k < spans_.size() / 2 ? 0 : 1];
    half = {half.sum + spans_[k].sum, half.weight + spans_[k].weight};
  }
  return unit_ * (halves[1].sum / halves[1].weight - halves[0].sum / halves[0].weight);
}

EnergyAnalysis SingleSeries::measure() const {
  const double unit = unit_ == 0 ? 1 : unit_;
  const int columns = is_weighted_ ? 3 : 1;
  ExactSums tally(TallyLayout::size(columns));
  series_.tally(1, tally);
  const Analysis analysis(tally, columns);
  return rescaled(is_weighted_ ? analysis.weighted_energy(shift_ / unit, 1, false)
                               : analysis.energy(shift_ / unit, false),
                  unit);
}

EnergyAnalysis SingleSeries::analyze() const {
  EnergyAnalysis result = measure();
  // A late collapse widens the error as much as it moves the mean, so the earlier noise counts.
  const double calm_error = early_noise_ / std::sqrt(size_);
  if (result.error > 0 && (calm_error > 0 || result.has_plateau))
    warn_of_trend(result, trend(),
                  calm_error > 0 ? std::min(calm_error, result.error) : result.error);
  return result;
}

Transient find_transient(std::span<const double> values) {
  const std::size_t batch = std::max<std::size_t>(values.size() / 500, 1);
  const std::size_t batches = values.size() / batch;
  std::size_t cut = 0;
  double least = HUGE_VAL, mean = 0, squares = 0;
  for (std::size_t first = batches; first-- > 0;) {
    double x = 0;
    for (const double value : values.subspan(first * batch, batch)) x += value - values.back();
    const auto kept = static_cast<double>(batches - first);
    const double step = x - mean;
    mean += step / kept;
    squares += step * (x - mean);
    if (2 * first >= batches || squares / (kept * kept) > least) continue;
    least = squares / (kept * kept);
    cut = first;
  }
  return {batch * (cut + std::min(cut, (batches - cut) / 4)), 20 * cut <= 9 * batches};
}

}  // namespace driftwalk
