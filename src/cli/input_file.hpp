#pragma once

#include <string>
#include <vector>

#include "drivers/settings.hpp"
#include "io/files.hpp"

namespace driftwalk {

/// The job that `command` makes of an input file and the options that override it. Every value is
/// checked, even an overridden one. Throws InputError.
JobRecord read_input_file(const fs::path& path, const std::string& command,
                          const OptionValues& overrides, std::vector<std::string>& warnings);

}  // namespace driftwalk
