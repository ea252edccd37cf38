#pragma once

#include <filesystem>
#include <string>

#include "drivers/settings.hpp"
#include "parallel/world.hpp"

namespace driftwalk {

/// Every rank calls these. They throw SharedInputError if the ranks of a host or of a cgroup would
/// run out of memory, or if some rank cannot write to the `directory` that rank 0 has claimed.
void require_memory(const Settings& settings, World& world);
void require_shared_directory(World& world, const std::filesystem::path& directory);

/// Throws InputError if the samples would not fit. Those that `directory` holds count as written.
void require_disk_space(const Settings& settings, int ranks, const std::string& directory);

}  // namespace driftwalk
