#pragma once

#include <string>

#include "io/files.hpp"

namespace driftwalk {

/// Runs the Python plotting program on a directory, and returns its exit code.
int plot(const fs::path& directory, const std::string& format, bool json);

}  // namespace driftwalk
