#pragma once

// walkers.h5 (docs/formats.md).

#include "io/files.hpp"
#include "methods/walker_store.hpp"

namespace driftwalk {

void write_walkers(const fs::path& directory, const Model& model, const StoredWalkers& walkers);

}  // namespace driftwalk
