#include "drivers/analyze.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "driftwalk/error.hpp"
#include "drivers/analyze_text.hpp"
#include "drivers/summary.hpp"
#include "io/sample_set.hpp"
#include "methods/path_plan.hpp"
#include "methods/time_steps.hpp"
#include "statistics/analysis.hpp"
#include "statistics/weighted_shifts.hpp"
#include "text/values.hpp"

namespace driftwalk {
namespace {

/// Calls take(rows, first, bin) for each row after the first `skip`; `first` is where it starts.
template <class Take>
void for_each_row(const SampleSet& set, Share columns, std::uint64_t skip, Take take) {
  for (const SamplePart& part : set.parts) {
    set.read(part, columns, [&](const SampleRows& rows, std::uint64_t bin) {
      for (std::size_t first = 0; first < rows.energy.size(); first += columns.size()) {
        if (skip > 0) {
          --skip;
        } else {
          take(rows, first, bin);
        }
      }
    });
  }
}

std::optional<EnergyAnalysis> analyze_chains(const SampleSet& set, std::uint64_t skip) {
  constexpr std::uint64_t kColumnsAtOnce = 1024;
  ExactSums tally(TallyLayout::size(1));
  std::optional<double> shift;
  for (std::uint64_t start = 0; start < set.columns; start += kColumnsAtOnce) {
    const Share columns{start, std::min(start + kColumnsAtOnce, set.columns)};
    std::vector<Series> groups(groups_for(columns.size()));
    const auto chains_in = [&](std::size_t g) {
      return static_cast<int>(std::min<std::size_t>(kGroupSize, columns.size() - g * kGroupSize));
    };
    for_each_row(set, columns, skip,
                 [&](const SampleRows& rows, std::size_t next, std::uint64_t bin) {
                   if (!shift) shift = rows.energy[next];
                   for (std::size_t g = 0; g < groups.size(); ++g) {
                     Lanes mean{}, spread{};
                     for (int l = 0; l < chains_in(g); ++l, ++next) {
                       mean[l] = rows.energy[next] - *shift;
                       spread[l] = rows.variance[next];
                     }
                     groups[g].add_row({&mean, 1}, spread, bin);
                   }
                 });
    for (std::size_t g = 0; g < groups.size(); ++g) groups[g].tally(chains_in(g), tally);
  }
  const Analysis analysis(tally, 1);
  if (!analysis.has_result()) return {};
  return analysis.energy(*shift);
}

/// Branching ties the walkers together, so all columns form one weighted series.
std::optional<PopulationEnergy> analyze_population(const SampleSet& set, std::uint64_t skip) {
  PopulationSeries series;
  std::optional<double> shift;
  for_each_row(set, {0, set.columns}, skip,
               [&](const SampleRows& rows, std::size_t first, std::uint64_t bin) {
                 if (!shift) shift = rows.energy[first];
                 std::array<double, 3> means{};
                 for (std::size_t k = first; k < first + set.columns; ++k) {
                   const double weight = rows.weight[k] / static_cast<double>(set.columns);
                   const double energy = rows.energy[k] - *shift;
                   means[0] += weight * energy;
                   means[1] += weight * (energy * energy + rows.variance[k]);
                   means[2] += weight;
                 }
                 series.add_row(means, bin);
               });
  return series.energy(shift.value_or(0), set.columns * kGroupSize);
}

struct PathPoint {
  Estimate gain;
  EnergyAnalysis energy;  ///< its variance and its samples
};

/// What the weights of independent walkers gain. Without `is_gain`, that is their whole mean.
std::optional<PathPoint> analyze_paths(const SampleSet& set, std::uint64_t skip, bool is_gain) {
  std::vector<ShiftSums> groups(set.columns / kGroupSize);
  std::optional<double> shift;
  PathPoint point;
  double square = 0, total = 0;
  for_each_row(set, {0, set.columns}, skip,
               [&](const SampleRows& rows, std::size_t next, std::uint64_t bin) {
                 if (!shift) shift = rows.unweighted[next];
                 point.energy.samples += bin * set.columns;
                 for (ShiftSums& group : groups) {
                   Lanes weighted{}, weight{}, plain{}, clock{};
                   for (int l = 0; l < kGroupSize; ++l, ++next) {
                     const double energy = rows.energy[next] - *shift;
                     total += weight[l] = rows.weight[next] * static_cast<double>(bin);
                     clock[l] = rows.clock[next] * static_cast<double>(bin);
                     weighted[l] = weight[l] * energy;
                     plain[l] = clock[l] * (rows.unweighted[next] - *shift);
                     square += weight[l] * (energy * energy + rows.variance[next]);
                   }
                   group.resize(1);
                   group.add(0, weighted, weight, plain, clock);
                 }
               });
  if (!shift) return {};
  const std::vector<Estimate> means =
      estimate_shifts(std::array<Shift, 2>{{{0}, {0, {}, true}}}, 1, groups,
                      static_cast<double>(set.columns), [](auto) {});
  point.energy.variance = std::max(square / total - means[1].mean * means[1].mean, 0.0);
  point.gain = is_gain ? means[0] : Estimate{*shift + means[1].mean, means[1].error};
  return point;
}

/// A number of rows, or nothing for --skip auto.
using Skip = std::optional<std::uint64_t>;

/// The mean over the columns of each row.
std::vector<double> row_means(const SampleSet& set) {
  std::vector<double> means;
  for_each_row(set, {0, set.columns}, 0,
               [&](const SampleRows& rows, std::size_t first, std::uint64_t /*bin*/) {
                 const auto row = std::span(rows.energy).subspan(first, set.columns);
                 means.push_back(std::reduce(row.begin(), row.end()) / set.columns);
               });
  return means;
}

void require_finite(const Estimate& energy, const fs::path& path) {
  if (std::isfinite(energy.mean)) return;
  throw InputError(quoted(path) + " holds samples that are not finite; restore it from a backup");
}

/// The walkers of paths start warm, so nothing is skipped unless a number asks for it.
Json summarize_paths(const std::vector<SampleSet>& sets, const fs::path& path, std::uint64_t skip) {
  Estimate variational;
  const bool is_whole = sets[0].single_file.empty();
  if (is_whole) {
    const auto energy = analyze_chains(
        SampleSet::from_index(sets[0].directory / kVariationalFolder / "index.json"), skip);
    if (!energy) fail_as_too_short(path);
    variational = *energy;
  }
  Json summary = new_summary("analyze", "finished");
  std::vector<double> steps, shares;
  std::vector<Estimate> gains;
  for (const SampleSet& set : sets) {
    auto point = set.path_share ? analyze_paths(set, skip, is_whole) : std::nullopt;
    if (!point) continue;
    complete_path_energy(point->energy, variational, point->gain, set.columns);
    require_finite(point->energy, path);
    summary["points"].push_back(describe_population(set.time_step, point->energy));
    summary["points"].back()["skipped"] = skip;
    steps.push_back(set.time_step);
    shares.push_back(*set.path_share);
    gains.push_back(point->gain);
  }
  if (steps.empty()) fail_as_too_short(path);
  if (!is_whole || std::abs(std::reduce(shares.begin(), shares.end()) - 1) > 1e-9) {
    for (std::size_t k = 0; k < steps.size(); ++k)
      shares[k] = steps[k] == std::ranges::min(steps) ? 1 : 0;
    add_warnings(summary, {fmt::format("the energy is that of the time step {} alone, and has its "
                                       "bias; analyze the directory of the finished job",
                                       std::ranges::min(steps))});
  }
  add_zero_step_energy(summary, blended_energy(variational, steps, shares, gains));
  return summary;
}

Json summarize_sets(const std::vector<SampleSet>& sets, const fs::path& path, Skip asked) {
  if (!sets.empty() && sets[0].path_share) return summarize_paths(sets, path, asked.value_or(0));
  Json summary = new_summary("analyze", "finished");
  std::vector<double> steps;
  std::vector<PopulationEnergy> energies;
  std::vector<std::uint64_t> skips;
  for (const SampleSet& set : sets) {
    const std::uint64_t skip = asked ? *asked : rows_to_skip(row_means(set), summary);
    if (set.time_step > 0) {
      const auto energy = analyze_population(set, skip);
      if (!energy) continue;
      require_finite(*energy, path);
      steps.push_back(set.time_step);
      energies.push_back(*energy);
      skips.push_back(skip);
    } else if (const auto energy = analyze_chains(set, skip)) {
      require_finite(*energy, path);
      add_warnings(summary, energy->warnings);
      add_energy(summary, *energy);
      summary["chains"] = set.columns;
      summary["skipped"] = skip;
      return summary;
    }
  }
  if (steps.empty()) fail_as_too_short(path);
  const ZeroStep result = zero_step_energy(steps, energies);
  for (std::size_t k = 0; k < steps.size(); ++k) {
    summary["points"].push_back(describe_population(steps[k], energies[k]));
    summary["points"].back()["skipped"] = skips[k];
  }
  add_zero_step_energy(summary, result);
  return summary;
}

std::vector<SampleSet> sets_in(const fs::path& path) {
  const fs::path directory = fs::exists(path / "samples") ? path / "samples" : path;
  std::vector<fs::path> indexes;
  bool has_samples = false;
  for (const auto& entry : fs::directory_iterator(directory)) {
    if (entry.path().string().ends_with("index.json")) indexes.push_back(entry.path());
    has_samples =
        has_samples || entry.path().filename().string().find("part-") != std::string::npos;
  }
  if (indexes.empty() && !fs::exists(path / "job.json")) {
    throw InputError(
        fmt::format("{} has no index of samples; name a result directory, {}", quoted(path),
                    has_samples ? "or one of its .h5 files" : "a sample file or a text file"));
  }
  std::sort(indexes.begin(), indexes.end());
  std::vector<SampleSet> sets;
  sets.reserve(indexes.size());
  for (const fs::path& index : indexes) sets.push_back(SampleSet::from_index(index));
  return sets;
}

/// A running job may merge files away under the reader, and has then written a newer index.
Json analyze_directory(const fs::path& path, Skip skip) {
  for (int attempt = 1;; ++attempt) {
    const std::vector<SampleSet> sets = sets_in(path);
    try {
      return summarize_sets(sets, path, skip);
    } catch (const InputError&) {
      const bool unchanged = std::ranges::equal(sets, sets_in(path), {}, &SampleSet::next_number,
                                                &SampleSet::next_number);
      if (unchanged || attempt == 20) throw;
    }
  }
}

}  // namespace

Json analyze(const fs::path& path, const OptionValues& options) {
  const auto value_or = [&](const char* name, const char* otherwise) {
    return options.contains(name) ? options.at(name) : otherwise;
  };
  Skip skip;
  if (value_or("skip", "0") != "auto") skip = parse_count(value_or("skip", "0"), "--skip");
  const ColumnChoice choice{value_or("column", ""), skip.value_or(0), value_or("weights", ""),
                            parse_count(value_or("table", "0"), "--table")};
  if (options.contains("table") && choice.table == 0)
    throw InputError("--table: tables count from 1; give 1 for the first");
  try {
    const bool is_directory = fs::is_directory(path);
    if (!is_directory && !looks_like_hdf5(path)) return analyze_text(path, choice, !skip);
    Json summary = is_directory ? analyze_directory(path, skip)
                                : summarize_sets({SampleSet::from_file(path)}, path, skip);
    for (const std::string name : {"column", "weights", "table"}) {
      if (options.contains(name))
        add_warnings(summary, {"--" + name + " has no effect on sample files"});
    }
    return summary;
  } catch (const fs::filesystem_error& error) {
    throw InputError(
        fmt::format("cannot read {}: {}", quoted(error.path1()), error.code().message()));
  }
}

}  // namespace driftwalk
