#include "cli/resources.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <fstream>
#include <random>
#include <thread>

#include "driftwalk/error.hpp"
#include "io/files.hpp"
#include "parallel/host.hpp"
#include "text/strings.hpp"
#include "trial/defaults.hpp"
#include "trial/network_layout.hpp"

namespace driftwalk {
namespace {

constexpr double kMaxFileBytes = 1e12;

double bytes_of_samples_in(const std::filesystem::path& directory) {
  std::error_code error;
  double bytes = 0;
  for (const auto& entry : std::filesystem::directory_iterator(directory / "samples", error)) {
    const std::uintmax_t size = entry.file_size(error);
    if (!error) bytes += static_cast<double>(size);
  }
  return bytes;
}

bool searches(const Settings& settings) {
  return settings.command == "dmc" ? settings.dmc.optimizes : settings.command == "optimize";
}

/// The most that a search of the job has; 0 if it has no search.
double parameters_searched(const Settings& settings) {
  if (!searches(settings)) return 0;
  // In a search for the state, the trial function only stands in for those that are tried.
  const Model& model = settings.model();
  return parameter_values(settings.state_search && settings.form.is_best ? best_trial(model)
                                                                         : settings.trial)
      .size();
}

/// The numbers that a rank with these groups holds for observables, pure estimates and paths.
double numbers_of_observables(const Settings& settings, const Share& groups) {
  const bool is_dmc = settings.command == "dmc";
  const Model& model = settings.model();
  const ObservablePlan& asked = is_dmc ? settings.dmc.observables : settings.vmc.observables;
  const std::uint64_t all = groups_for(settings.ensemble.chains);
  const auto formulas = static_cast<double>(asked.formulas.size());
  const double density = asked.density_matrix ? DensityMatrix::numbers_per_group(model, all) : 0;
  const double own = static_cast<double>(groups.size());
  // A formula has its levels of blocking, and each rank analyses all batches of the density matrix.
  const double variational = own * (700 * formulas + density) +
                             (density > 0 ? 40 * std::pow(CloudBasis::usual_size(model), 2) : 0);
  if (!is_dmc) return variational;

  const DmcPlan& plan = settings.dmc;
  const double values = 8 + formulas, place = kGroupSize * (model.particles * model.dim + 1.0);
  double per_group = 2 * density, paths = 0;
  for (const double step : plan.time_steps) {
    per_group += 3 * kGroupSize * values + (plan.histograms.bins > 0 ? 4 : 1) * place;
    const double memory = model.relaxation_time();
    const PathWindows windows =
        PathWindows::of(step, plan.projection_time.value_or(4 * memory), memory, plan.length.bin);
    paths += kGroupSize * (values + 2) * (windows.pure + 12) + 7 * place;
  }
  const double share =
      1.0 * path_walkers(plan.route, settings.ensemble.chains) / settings.ensemble.chains;
  if (plan.route != Route::branching) per_group += share * paths;
  // Rank 0 gathers the stored walkers, though not for a checkpoint.
  const double stored =
      plan.stored_walkers * place / kGroupSize * (own / all + (groups.first == 0 ? 0.3 : 0));
  return variational + own * per_group + stored;
}

/// Every rank has the derivatives of one chain's features, and in a search the whole batch.
double bytes_of_network(const Settings& settings) {
  if (!settings.form.has_network) return 0;
  const Model& model = settings.model();
  const double columns = weight_count(model) + parameters_searched(settings);
  return 600.0 * std::pow(model.particles * model.dim, 2) +
         (searches(settings) ? 16 * kNetworkBatch * columns : 0);
}

/// Of a rank with these groups.
double bytes_needed(const Settings& settings, const Share& groups) {
  const bool is_dmc = settings.command == "dmc";
  const Model& model = settings.model();
  const double series = is_dmc ? static_cast<double>(settings.dmc.time_steps.size()) : 1;
  const double parameters = parameters_searched(settings);

  // Numbers held per group: statistics, chains and the optimiser's moments.
  const double per_group =
      4000 + (series + 1) * (400 + 24.0 * model.particles * model.dim) + 56 * parameters;

  // Histograms, in those of one group. In DMC only the first groups have their own, and every rank
  // has sums for each time step.
  const int bins = (is_dmc ? settings.dmc.histograms : settings.vmc.histograms).bins;
  const auto capped = [&](std::uint64_t group) {
    return is_dmc ? std::min(group, WalkerHistograms::kVariationalGroups) : group;
  };
  const double histograms = capped(groups.end) - capped(groups.first) + (is_dmc ? 1 + series : 0);

  // A search has its matrices on every rank, and the ranks share the samples that it keeps for
  // them.
  const double share = static_cast<double>(groups.size()) / groups_for(settings.ensemble.chains);
  const double search = 4 * parameters * parameters + share * std::min(5000 * parameters, 1e6);

  // Writing a checkpoint takes several times a number's 8 bytes.
  return 64 * (per_group * groups.size() + (bins > 0 ? 64 * bins + 99000 : 0) * histograms +
               search + numbers_of_observables(settings, groups)) +
         bytes_of_network(settings);
}

bool comes_into_view(const fs::path& file) {
  for (int tries = 0; tries < 30; ++tries) {
    if (is_visible(file)) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
  return false;
}

}  // namespace

void require_memory(const Settings& settings, World& world) {
  const Share mine = share_of(groups_for(settings.ensemble.chains), world.rank(), world.size());
  const double needed = bytes_needed(settings, mine);

  const std::vector<MemoryLimit> limits = memory_limits();

  // Finding out who shares a host takes a time that grows with the ranks. Most jobs fit even if all
  // do.
  std::array worst{needed, -std::ranges::min(limits, {}, &MemoryLimit::bytes).bytes};
  world.maximize(worst);
  if (worst[0] * world.size() <= -worst[1]) return;

  // Each rank tells its neighbours what it needs, and then the ids of the limits that it is under.
  constexpr std::size_t kRecord = 16;
  std::vector<double> record{needed};
  for (const MemoryLimit& limit : limits) record.push_back(static_cast<double>(limit.cgroup_id));
  record.resize(kRecord, -1);
  const std::vector<double> records = world.gather_on_host(record);

  world.together([&] {
    for (const MemoryLimit& limit : limits) {
      double total = 0;
      int ranks = 0;
      for (auto other = records.begin(); other != records.end(); other += kRecord) {
        if (std::count(other + 1, other + kRecord, static_cast<double>(limit.cgroup_id)) == 0)
          continue;
        total += *other;
        ++ranks;
      }
      if (total <= limit.bytes) continue;
      throw InputError(fmt::format(
          "--{}: a rank would need about {:.3g} GB{}, and {} {:.3g}; use fewer, or more {}",
          settings.command == "dmc" ? "walkers" : "chains", needed / 1e9,
          ranks > 1 ? fmt::format(" ({:.3g} for the {} on {})", total / 1e9, ranks,
                                  printable(host_name()))
                    : "",
          limit.cgroup_id == 0 ? "the machine has" : "the cgroup allows", limit.bytes / 1e9,
          limit.cgroup_id == 0 ? "nodes" : "memory (under Slurm, --mem or --mem-per-cpu)"));
    }
  });
}

void require_shared_directory(World& world, const fs::path& directory) {
  if (world.size() == 1) return;
  // A host may hold a directory of the same name, even a copy of this one, but not this file.
  const std::string probe = world.from_root([&] {
    const fs::path path =
        temporary_name(directory / fmt::format("probe-{}", std::random_device()()));
    if (!std::ofstream(path)) throw InputError("cannot write to " + quoted(directory));
    return path.filename().string();
  });
  const auto remove_probe = [&] {
    std::error_code ignored;
    if (world.is_root()) fs::remove(directory / probe, ignored);
  };
  try {
    world.together([&] {
      const bool is_shared = comes_into_view(directory / probe);
      if (is_shared && ::access(directory.c_str(), W_OK) == 0) return;
      std::error_code ignored;
      throw InputError(fmt::format(
          "rank {} on {} {} the result directory {} of rank 0; put it on a file system that is "
          "shared by all nodes",
          world.rank(), printable(host_name()), is_shared ? "cannot write to" : "does not see",
          quoted(fs::absolute(directory, ignored))));
    });
  } catch (const SharedInputError&) {
    remove_probe();
    throw;
  }
  remove_probe();
}

void require_disk_space(const Settings& settings, int ranks, const std::string& directory) {
  const bool is_dmc = settings.command == "dmc";
  const LengthPlan& length = settings.length();
  if (!length.bin || length.target_error > 0) return;
  const std::uint64_t chains = settings.ensemble.chains;
  const double per_row = is_dmc && settings.dmc.route == Route::paths
                             ? chains * (16 + 40.0 * settings.dmc.time_steps.size())
                         : is_dmc ? 24.0 * groups_for(chains) * settings.dmc.time_steps.size()
                                  : (*length.bin > 1 ? 16.0 : 8.0) * chains;
  const double bytes = per_row * length.sweeps / *length.bin;
  std::error_code error;
  std::filesystem::path place =
      std::filesystem::absolute(directory.empty() ? "." : directory, error);
  const double stored = directory.empty() ? 0 : bytes_of_samples_in(place);
  while (!std::filesystem::exists(place, error) && place.has_relative_path())
    place = place.parent_path();
  const double room =
      std::min(stored + static_cast<double>(std::filesystem::space(place, error).available),
               kMaxFileBytes * ranks);
  if (bytes > room) {
    throw InputError(fmt::format(
        "--bin: the samples would take {:.3g} GB, and there is room for {:.3g} (the free "
        "disk space, and at most 1000 GB per rank); lower --samples, or start a job with a larger "
        "--bin",
        bytes / 1e9, room / 1e9));
  }
}

}  // namespace driftwalk
