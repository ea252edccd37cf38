#pragma once

#include <string>

#include "drivers/settings.hpp"

namespace driftwalk {

/// These throw InputError if a rank would run out of memory, or the samples out of disk space.
/// Samples that `directory` holds already count as written.
void require_memory(const Settings& settings, int ranks);
void require_disk_space(const Settings& settings, int ranks, const std::string& directory);

}  // namespace driftwalk
