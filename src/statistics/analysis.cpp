#include "statistics/analysis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace driftwalk {
namespace {

using Tally = TallyLayout;

constexpr std::uint64_t kFewestBlocks = 8;

/// The smallest block size B with B³ > 2 n (error_B / error_1)⁴, in units of `base`: it balances
/// the bias of short blocks against the noise of few (Lee et al., Phys. Rev. E 83, 066706). Failing
/// that, whole chains are independent whatever their length.
void choose_level(Blocking& result, const BlockingLevel& base, bool ends_with_chains) {
  const auto& levels = result.levels;
  result.chosen = 0;
  result.has_plateau = false;
  for (std::size_t k = 0; k < levels.size() && levels[k].blocks >= kFewestBlocks; ++k) {
    const double size = static_cast<double>(levels[k].block_size) / base.block_size;
    const double growth = base.error > 0 ? std::max(levels[k].error / base.error, 1.0) : 0;
    result.has_plateau = std::pow(size, 3) > 2.0 * base.blocks * std::pow(growth, 4) ||
                         (ends_with_chains && k + 1 == levels.size());
    result.chosen = k;
    if (result.has_plateau) break;
  }
  for (std::size_t k = 0; !result.has_plateau && k < levels.size() && levels[k].blocks >= 4; ++k) {
    if (levels[k].error > levels[result.chosen].error) result.chosen = k;
  }
  result.error = levels[result.chosen].error;
}

bool settle_if_constant(EnergyAnalysis& result) {
  if (!has_no_variance(result.variance, result.mean)) return false;
  result.variance = result.error = 0;
  result.has_plateau = true;
  for (BlockingLevel& level : result.levels) level.error = level.error_of_error = 0;
  return true;
}

}  // namespace

double Analysis::mean(int column) const {
  return sums_[Tally::at(column, Tally::kWholeChains, Tally::sum)] / chains();
}

Blocking Analysis::block(int column, double slope, double scale) const {
  Blocking result;
  for (int k = 0; k <= Tally::kWholeChains; ++k) {
    const double n = sums_[Tally::blocks + k];
    if (n < 2 || (k < Tally::kWholeChains && n == chains())) continue;
    const auto moment = [&](int c, Tally::Moment m) { return sums_[Tally::at(c, k, m)]; };
    const double sum = moment(column, Tally::sum) - slope * moment(columns_ - 1, Tally::sum);
    const double square = moment(column, Tally::sum_of_squares) -
                          2 * slope * moment(column, Tally::sum_of_products) +
                          slope * slope * moment(columns_ - 1, Tally::sum_of_squares);
    const double size =
        (k == Tally::kWholeChains ? samples() : std::ldexp(sums_[Tally::bins], k)) / chains();
    // The sweeps after each chain's last whole block are in `square` too, and add this freedom.
    const double remainder = n * (1 - n * size / samples());
    const double variance = std::max(square - sum * sum / n, 0.0) / (n - 1 + remainder);
    const double error = scale * std::sqrt(variance * size / samples());
    result.levels.push_back({static_cast<std::uint64_t>(size), static_cast<std::uint64_t>(n), error,
                             error / std::sqrt(2 * (n - 1))});
  }
  choose_level(result, result.levels.front(), chains() >= 2);
  return result;
}

Blocking Analysis::column(int column, double shift) const {
  Blocking result = block(column, 0, 1);
  result.mean = shift + mean(column);
  return result;
}

Blocking Analysis::ratio(int column, double shift, double denominator_shift) const {
  const double denominator = denominator_shift + mean(columns_ - 1);
  const double ratio = (shift + mean(column)) / denominator;
  Blocking result = block(column, ratio, 1 / std::abs(denominator));
  result.mean = ratio;
  return result;
}

/// Gelman et al., Bayesian Data Analysis, 3rd ed., section 11.4.
double Analysis::split_r_hat(double variance) const {
  const double length = samples() / chains() / 2;
  if (sums_[Tally::half_samples] == 0 || length < 2) return 1;
  const double halves = 2 * chains();
  const double centre = (sums_[Tally::first_half] + sums_[Tally::second_half]) / halves;
  const double scatter =
      (sums_[Tally::first_half + 1] + sums_[Tally::second_half + 1]) / halves - centre * centre;
  const double within = std::max(variance - scatter, 1e-12 * variance);
  return std::sqrt((within + scatter * halves / (halves - 1)) / (within * length / (length - 1)));
}

void Analysis::diagnose(EnergyAnalysis& result, bool tests_trend) const {
  const double sweeps = samples() / chains();
  if (!result.has_plateau || sweeps < 20 * std::max(result.tau, 1.0)) {
    result.warnings.push_back(fmt::format(
        "the series is too short for a reliable error: {:.0f} steps{}, with tau at least "
        "{:.3g}; take more samples, or use fewer --chains",
        sweeps, chains() > 1 ? " per chain" : "", result.tau));
  }
  if (result.r_hat > 1.01) {
    result.warnings.push_back(fmt::format(
        "split R-hat is {:.3f}, above 1.01: {}, so the error is unreliable; take more samples, or "
        "give a longer --warmup, or drop the start with --skip",
        result.r_hat, chains() > 1 ? "the chains drift or disagree" : "the two halves disagree"));
  }
  const double trend = (sums_[Tally::second_half] - sums_[Tally::first_half]) / chains();
  if (tests_trend && result.warnings.empty()) warn_of_trend(result, trend, result.error);
}

EnergyAnalysis Analysis::energy(double shift, bool tests_trend) const {
  EnergyAnalysis result;
  static_cast<Blocking&>(result) = column(0, shift);
  result.samples = static_cast<std::uint64_t>(chains()) * std::llround(samples() / chains());
  const double variance = sums_[Tally::square] / samples() - mean(0) * mean(0);
  result.variance = variance * samples() / (samples() - 1);
  if (settle_if_constant(result)) return result;
  // The variance tells how much of the correlation the rows have absorbed already.
  choose_level(result, {1, result.samples, std::sqrt(result.variance / samples())}, chains() >= 2);
  result.tau = correlation_time(result.error, result.variance, samples());
  result.r_hat = split_r_hat(variance);
  diagnose(result, tests_trend);
  return result;
}

EnergyAnalysis Analysis::weighted_energy(double shift, std::uint64_t walkers,
                                         bool tests_trend) const {
  EnergyAnalysis result;
  static_cast<Blocking&>(result) = ratio(0, 0, 0);
  result.samples = walkers * std::llround(samples());
  result.variance = mean(1) / mean(columns_ - 1) - result.mean * result.mean;
  result.mean += shift;
  if (settle_if_constant(result)) return result;
  result.tau = correlation_time(result.error, result.variance, result.samples);
  diagnose(result, tests_trend);
  return result;
}

EnergyAnalysis rescaled(EnergyAnalysis result, double unit) {
  result.mean *= unit;
  result.error *= unit;
  result.variance *= unit * unit;
  for (BlockingLevel& level : result.levels) {
    level.error *= unit;
    level.error_of_error *= unit;
  }
  return result;
}

void warn_of_trend(EnergyAnalysis& result, double trend, double error) {
  // The halves' difference has twice the error of the mean.
  if (!(std::abs(trend) > 6 * 2 * error)) return;
  result.warnings.push_back(
      fmt::format("the mean drifts by {:#.2g} from the first half to the second; give a longer "
                  "--warmup, or drop the start with --skip",
                  trend));
}

}  // namespace driftwalk
