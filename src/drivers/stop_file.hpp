#pragma once

// A file named STOP in its result directory asks a job to stop. Unlike a signal, that passes
// through no launcher, and works from any host.

#include "io/files.hpp"

namespace driftwalk {

inline constexpr const char* kStopFile = "STOP";

bool has_stop_file(const fs::path& directory);

/// Takes the request away, if there is one. A file that holds text is kept under another name.
void retire_stop_file(const fs::path& directory);

}  // namespace driftwalk
