#pragma once

#include <string>
#include <vector>

#include "parallel/world.hpp"

namespace driftwalk {

enum ExitCode { kDone = 0, kFailed = 1, kBadInput = 2, kResumable = 75 };

/// Carries out a command line on all ranks. Returns the exit code.
int run_command(World& world, const std::vector<std::string>& words);

}  // namespace driftwalk
