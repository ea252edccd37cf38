#include "drivers/stop_file.hpp"

#include <fmt/format.h>

namespace driftwalk {

bool has_stop_file(const fs::path& directory) {
  std::error_code ignored;
  return is_visible(directory / kStopFile) && fs::is_regular_file(directory / kStopFile, ignored);
}

void retire_stop_file(const fs::path& directory) {
  if (!has_stop_file(directory)) return;
  const fs::path request = directory / kStopFile;
  std::error_code ignored;  // the job script may remove its own request at the same moment
  if (fs::file_size(request, ignored) == 0) {
    fs::remove(request, ignored);
    return;
  }
  for (int number = 1;; ++number) {
    const fs::path kept = directory / fmt::format("{}.{}", kStopFile, number);
    if (!fs::exists(fs::symlink_status(kept, ignored))) return fs::rename(request, kept, ignored);
  }
}

}  // namespace driftwalk
