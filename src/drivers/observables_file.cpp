#include "drivers/observables_file.hpp"

#include "driftwalk/error.hpp"
#include "io/hdf5.hpp"

namespace driftwalk {
namespace {

void write_distribution(Hdf5Writer& file, const std::string& group,
                        const Distribution& distribution) {
  std::vector<double> means, errors;
  for (const Estimate& value : distribution.values) {
    means.push_back(value.mean);
    errors.push_back(value.error);
  }
  const std::vector<double>& edges = distribution.edges;
  const std::vector<std::uint64_t> shape(distribution.axes, edges.size() - 1);
  if (distribution.axes > 0) file.write(group + "/edges", edges, {edges.size()});
  file.write(group + "/mean", means, shape);
  file.write(group + "/error", errors, shape);
  for (const auto& [name, values] : distribution.facts)
    file.write(fs::path(group) / name, values, {values.size()});
}

}  // namespace

void write_observables(const fs::path& directory, const Json& scalars,
                       const DistributionSets& sets) {
  Hdf5Writer file(directory / "observables.h5");
  file.set_attribute("format_version", std::uint64_t{kFormatVersion});
  for (const auto& item : scalars.items()) {
    const Estimate value = item.value();
    file.write(item.key() + "/mean", {&value.mean, 1}, {});
    file.write(item.key() + "/error", {&value.error, 1}, {});
  }
  for (const auto& [subgroup, set] : sets) {
    for (const Distribution& distribution : set) {
      const fs::path name = distribution.name;
      if (!distribution.values.empty() && !distribution_named(sets[0].second, name).values.empty())
        write_distribution(file, subgroup.empty() ? name : name / subgroup, distribution);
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
