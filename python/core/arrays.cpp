#include "arrays.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cli/options.hpp"
#include "driftwalk/error.hpp"
#include "drivers/advice.hpp"
#include "drivers/analyze_text.hpp"
#include "drivers/summary.hpp"
#include "statistics/analysis.hpp"
#include "statistics/single_series.hpp"

namespace driftwalk {
namespace {

EnergyAnalysis analyze_one_chain(std::span<const double> values, std::span<const double> weights) {
  if (!weights.empty() && std::ranges::max(weights) <= 0)
    throw InputError("weights: none is above 0; check them, or lower skip");
  SingleSeries series(!weights.empty());
  for (std::size_t k = 0; k < values.size(); ++k)
    series.add(values[k], weights.empty() ? 1 : weights[k]);
  return series.analyze();
}

/// The exact sums have a fixed range, so the values are brought to a spread of about 1 and back.
EnergyAnalysis analyze_many_chains(std::span<const double> values, std::size_t chains) {
  const auto [low, high] = std::ranges::minmax(values);
  const double shift = values[0], unit = high > low ? std::exp2(std::logb(high - low)) : 1;
  ExactSums tally(TallyLayout::size(1));
  for (std::size_t first = 0; first < chains; first += kGroupSize) {
    const int lanes = static_cast<int>(std::min<std::size_t>(kGroupSize, chains - first));
    Series series;
    for (std::size_t next = first; next < values.size(); next += chains) {
      Lanes row{};
      for (int l = 0; l < lanes; ++l) row[l] = (values[next + l] - shift) / unit;
      series.add_row({&row, 1}, {}, 1);
    }
    series.tally(lanes, tally);
  }
  return rescaled(Analysis(tally, 1).energy(shift / unit), unit);
}

}  // namespace

Json analyze_array(std::span<const double> values, std::size_t chains,
                   std::span<const double> weights, std::optional<std::uint64_t> skip) {
  Json summary = new_summary("analyze", "finished");
  const std::size_t rows = values.size() / chains;
  if (!skip) {
    std::vector<double> means(rows);
    for (std::size_t row = 0; row < rows; ++row) {
      const auto cells = values.subspan(row * chains, chains);
      means[row] = std::accumulate(cells.begin(), cells.end(), 0.0) / chains;
    }
    skip = rows_to_skip(means, summary);
  }
  if (rows < 2 || *skip > rows - 2) {
    throw InputError(
        "the series is too short to analyse: an error bar needs two rows; give more, or lower "
        "skip");
  }
  values = values.subspan(*skip * chains);
  const EnergyAnalysis energy =
      chains > 1 ? analyze_many_chains(values, chains)
                 : analyze_one_chain(values, weights.empty() ? weights : weights.subspan(*skip));
  if (!std::isfinite(energy.mean + energy.variance + energy.error))
    throw InputError("the series spans too many orders of magnitude to analyse; rescale it");
  add_energy(summary, energy);
  add_warnings(summary, energy.warnings);
  if (!weights.empty()) summary.erase("r_hat");
  summary["chains"] = chains;
  summary["skipped"] = *skip;
  fit_advice(summary, options_of("analyze"));
  return summary;
}

}  // namespace driftwalk
