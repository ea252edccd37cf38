#pragma once

#include "drivers/settings.hpp"

namespace driftwalk {

/// For a summary whose "points" are the two sides, once both have finished: sets "gap" and what
/// goes with it (docs/gaps.md). `options` are those of the job.
void add_gap(Json& summary, const OptionValues& options);

}  // namespace driftwalk
