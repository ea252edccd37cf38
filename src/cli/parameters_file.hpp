#pragma once

// Tells a parameters.ini that was cut short from one that the user has edited.

#include <string>
#include <vector>

#include "io/files.hpp"

namespace driftwalk {

/// Throws InputError if the file has lost its end, and warns if nothing tells whether it has.
void require_whole_parameters(const fs::path& path, std::vector<std::string>& warnings);

/// Whether the directory has a parameters.ini that can be read and has not lost its end.
bool has_sound_parameters(const fs::path& directory);

}  // namespace driftwalk
