#include "parallel/host.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

namespace driftwalk {
namespace {

/// A container may see only the last levels of `cgroup`, or only the root, so any may be missing.
void add_limits_above(const std::filesystem::path& root, const std::filesystem::path& cgroup,
                      const char* file, std::vector<MemoryLimit>& limits) {
  for (auto level = cgroup.relative_path();; level = level.parent_path()) {
    double bytes = 0;
    struct stat directory {};
    if (std::ifstream(root / level / file) >> bytes && bytes < limits[0].bytes &&
        ::stat((root / level).c_str(), &directory) == 0) {
      limits.push_back({bytes, directory.st_ino});
    }
    if (level.empty()) return;
  }
}

}  // namespace

std::string host_name() {
  char name[256] = {};
  ::gethostname(name, sizeof name - 1);
  return name;
}

std::vector<MemoryLimit> memory_limits() {
  std::vector<MemoryLimit> limits{
      {static_cast<double>(::sysconf(_SC_PHYS_PAGES)) * ::sysconf(_SC_PAGESIZE), 0}};
  // Each line is "number:controllers:path". Version 2 of cgroups names no controllers.
  std::ifstream cgroups("/proc/self/cgroup");
  for (std::string number, controllers, path; std::getline(cgroups, number, ':') &&
                                              std::getline(cgroups, controllers, ':') &&
                                              std::getline(cgroups, path);) {
    if (controllers.empty()) add_limits_above("/sys/fs/cgroup", path, "memory.max", limits);
    if (("," + controllers + ",").find(",memory,") != std::string::npos)
      add_limits_above("/sys/fs/cgroup/memory", path, "memory.limit_in_bytes", limits);
  }
  return limits;
}

}  // namespace driftwalk
