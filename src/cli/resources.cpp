#include "cli/resources.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "driftwalk/error.hpp"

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

}  // namespace

void require_memory(const Settings& settings, int ranks) {
  const bool is_dmc = settings.command == "dmc";
  const System& system = settings.ensemble.system;
  const double groups = static_cast<double>(groups_for(settings.ensemble.chains));
  const double series = is_dmc ? static_cast<double>(settings.dmc.time_steps.size()) : 1;

  // Numbers held per group: statistics, chains, histograms and the optimiser's moments. Writing a
  // checkpoint takes several times their 8 bytes.
  const double parameters =
      settings.command == "optimize" ? parameter_values(settings.trial).size() : 0;
  const int bins = settings.vmc.histograms.bins;
  const double numbers = 4000 + (series + 1) * (400 + 24.0 * system.particles * system.dim) +
                         (bins > 0 ? 16 * bins + 33000 : 0) + 9 * parameters * parameters;
  const double needed = 64 * numbers * std::ceil(groups / ranks);
  const double memory = static_cast<double>(::sysconf(_SC_PHYS_PAGES)) * ::sysconf(_SC_PAGESIZE);
  if (needed > memory) {
    throw InputError(
        fmt::format("--{}: a rank would need about {:.3g} GB, and this machine has {:.3g}; use "
                    "fewer, or more ranks",
                    is_dmc ? "walkers" : "chains", needed / 1e9, memory / 1e9));
  }
}

void require_disk_space(const Settings& settings, int ranks, const std::string& directory) {
  const bool is_dmc = settings.command == "dmc";
  const LengthPlan& length = settings.length();
  if (!length.bin || length.target_error > 0) return;
  const std::uint64_t chains = settings.ensemble.chains;
  const double per_row = is_dmc ? 24.0 * groups_for(chains) * settings.dmc.time_steps.size()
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
