#include "drivers/observables_file.hpp"

#include "driftwalk/error.hpp"
#include "io/hdf5.hpp"

namespace driftwalk {
namespace {

void write_histogram(Hdf5Writer& file, const std::string& name, const Histogram& histogram,
                     int axes) {
  std::vector<double> means, errors;
  for (const Estimate& value : histogram.values) {
    means.push_back(value.mean);
    errors.push_back(value.error);
  }
  const std::vector<std::uint64_t> shape(axes, histogram.edges.size() - 1);
  file.write(name + "/edges", histogram.edges, {histogram.edges.size()});
  file.write(name + "/mean", means, shape);
  file.write(name + "/error", errors, shape);
}

}  // namespace

void write_observables(const fs::path& directory, const Json& scalars,
                       const std::vector<std::pair<std::string, Distributions>>& sets) {
  Hdf5Writer file(directory / "observables.h5");
  file.set_attribute("format_version", std::uint64_t{kFormatVersion});
  for (const auto& item : scalars.items()) {
    const Estimate value = item.value();
    file.write(item.key() + "/mean", {&value.mean, 1}, {});
    file.write(item.key() + "/error", {&value.error, 1}, {});
  }
  for (const auto& [subgroup, set] : sets) {
    for (const auto& [name, member, axes] : kHistogramNames) {
      if ((sets[0].second.*member).values.empty()) continue;
      const std::string group = subgroup.empty() ? name : fs::path(name) / subgroup;
      write_histogram(file, group, set.*member, axes);
      if (member == &Distributions::pair_density_map)
        file.write(group + "/fixed_at", set.fixed_at, {2});
    }
  }
  file.commit();
}

bool has_sound_observables(const fs::path& directory) {
  try {
    Hdf5Reader(directory / "observables.h5").read_all();
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace driftwalk
