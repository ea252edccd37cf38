#pragma once

// walkers.h5 (docs/formats.md).

#include "io/files.hpp"
#include "methods/walker_store.hpp"

namespace driftwalk {

/// Whether the directory has none, or one that a job wrote. That of an earlier release may have
/// come to hold a user's file of this name.
bool may_write_walkers(const fs::path& directory);

void write_walkers(const fs::path& directory, const Model& model, const StoredWalkers& walkers);

}  // namespace driftwalk
