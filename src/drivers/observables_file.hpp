#pragma once

#include <string>
#include <utility>
#include <vector>

#include "estimators/estimator_set.hpp"
#include "io/files.hpp"
#include "io/json.hpp"

namespace driftwalk {

using DistributionSets = std::vector<std::pair<std::string, Distributions>>;

/// Writes observables.h5 (docs/formats.md). `scalars` holds estimates by name. Each set of
/// distributions goes into the subgroups of its name, or with an empty one into the groups.
void write_observables(const fs::path& directory, const Json& scalars,
                       const DistributionSets& sets);

/// Whether the directory has an observables.h5 that can be read to its end.
bool has_sound_observables(const fs::path& directory);

}  // namespace driftwalk
