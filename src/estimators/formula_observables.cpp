#include "estimators/formula_observables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <numeric>

#include "model/box.hpp"
#include "statistics/analysis.hpp"

namespace driftwalk {
namespace {

constexpr int kOctaves = 160;

int octave_of(double value) {
  const auto exponent = static_cast<int>(std::bit_cast<std::uint64_t>(value) >> 52 & 0x7ff) - 1023;
  return std::clamp(exponent + kOctaves / 2, 0, kOctaves - 1);
}

/// The p of a tail P(|A| > a) ∝ a^-p through the largest samples, as Hill's estimator gives it. The
/// variance is finite only above 2, and the mean above 1.
double tail_power(std::span<const std::int64_t> octaves) {
  const auto samples = std::accumulate(octaves.begin(), octaves.end(), 0.0);
  if (samples < 1e4) return HUGE_VAL;
  double count = 0, excess = 0;  // in octaves above the lowest that is taken
  for (int k = kOctaves - 1; count < std::min(samples / 100, 1000.0); --k) {
    excess += count;
    count += static_cast<double>(octaves[k]);
  }
  return std::log2(1 + count / excess);
}

}  // namespace

FormulaObservables::FormulaObservables(std::vector<ObservableFormula> formulas, const Model& model,
                                       const std::string& instruction_set)
    : formulas_(std::move(formulas)), dim_(model.dim) {
  const Cell* cell = model.is_periodic() ? &box_of(model).cell : nullptr;
  for (const ObservableFormula& each : formulas_) {
    means_.push_back(formula_mean_factory(instruction_set)(
        {each.text, each.is_of_pairs ? kOfDistance : dim_, each.label()}, cell));
  }
}

Lanes FormulaObservables::at(std::size_t k, std::span<const Lanes> positions) const {
  return formulas_[k].is_of_pairs ? means_[k]->over_pairs(positions, dim_)
                                  : means_[k]->over_particles(positions, dim_);
}

void FormulaSeries::add_sweep(const FormulaObservables& formulas, std::span<const Lanes> positions,
                              std::span<const double> shifts) {
  open_row_.resize(formulas.size() + 1);  // the last column enters all errors, so it stays 0
  octaves_.resize(formulas.size() * kOctaves);
  for (std::size_t k = 0; k < formulas.size(); ++k) {
    const Lanes values = formulas.at(k, positions);
    for (int l = 0; l < kGroupSize; ++l) {
      open_row_[k][l] += values[l] - shifts[k];
      ++octaves_[k * kOctaves + octave_of(values[l])];
    }
  }
}

void FormulaSeries::close_row(std::uint64_t bin) {
  for (Lanes& sums : open_row_) {
    for (double& sum : sums) sum /= static_cast<double>(bin);
  }
  series_.add_row(open_row_, {}, bin);
  std::ranges::fill(open_row_, Lanes{});
}

FormulaSeries::Result FormulaSeries::result(const FormulaObservables& formulas,
                                            std::span<const double> shifts,
                                            std::span<const FormulaSeries> groups,
                                            std::span<const int> chains,
                                            const SumOverRanks& sum_over_ranks) {
  const int count = static_cast<int>(formulas.size());
  ExactSums tally(TallyLayout::size(count + 1));
  std::vector<std::int64_t> octaves(formulas.size() * kOctaves);
  for (std::size_t g = 0; g < groups.size(); ++g) {
    groups[g].series_.tally(chains[g], tally);
    std::ranges::transform(groups[g].octaves_, octaves, octaves.begin(), std::plus());
  }
  sum_over_ranks(tally.words());
  sum_over_ranks(octaves);

  const Analysis analysis(tally, count + 1);
  Result result;
  for (int k = 0; k < count; ++k) {
    const Blocking blocked = analysis.column(k, shifts[k]);
    result.estimates.push_back(blocked);
    const double power =
        tail_power(std::span(octaves).subspan(std::size_t{kOctaves} * k, kOctaves));
    const auto warn = [&](const std::string& text) {
      result.warnings.push_back(formulas[k].label() + " " + text);
    };
    if (!std::isfinite(blocked.mean)) {
      warn("is not finite at some of the samples; write it so that it has a value everywhere");
    } else if (power < 1.6) {
      warn(fmt::format(
          "is ruled by a few large samples, so its error is unreliable{}; soften its pole or its "
          "growth, or take more --samples",
          power < 1.2 ? ", and it may have no mean" : ""));
    } else if (!blocked.has_plateau) {
      warn("has too short a series for a reliable error; take more --samples");
    }
  }
  return result;
}

}  // namespace driftwalk
