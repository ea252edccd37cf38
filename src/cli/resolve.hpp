#pragma once

#include <cstdint>
#include <string>

#include "drivers/settings.hpp"

namespace driftwalk {

/// Validates the options together and fills in the defaults, some of which depend on the number of
/// ranks. Throws InputError. Options that have no effect are left out of Settings::resolved.
Settings resolve(const std::string& command, const OptionValues& options, int ranks,
                 std::uint64_t default_seed);

/// The options of a stored job, changed as `resume` allows.
OptionValues resumed_options(const OptionValues& stored, const OptionValues& given);

}  // namespace driftwalk
