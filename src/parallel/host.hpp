#pragma once

// The machine that this rank runs on.

#include <cstdint>
#include <string>
#include <vector>

namespace driftwalk {

std::string host_name();

struct MemoryLimit {
  double bytes = 0;
  /// 0 for the machine's own memory. Processes of one host share a limit if they see the same id.
  std::uint64_t cgroup_id = 0;
};

/// The machine's memory, and the lower limits of this process's cgroup and of those above it.
std::vector<MemoryLimit> memory_limits();

}  // namespace driftwalk
