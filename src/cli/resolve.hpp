#pragma once

#include <cstdint>

#include "drivers/settings.hpp"

namespace driftwalk {

/// Validates the options together and fills in the defaults, some of which depend on the number of
/// ranks. Throws InputError. Options that have no effect are left out of Settings::resolved.
Settings resolve(const JobRecord& job, int ranks, std::uint64_t default_seed, Models& models);

/// The seconds of --max-time, if it is among the options. Throws InputError.
std::optional<double> max_time_of(const OptionValues& options);

/// A stored job, changed as `resume` allows.
JobRecord resumed_job(const JobRecord& stored, const OptionValues& given);

}  // namespace driftwalk
