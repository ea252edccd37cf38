#pragma once

#include "drivers/settings.hpp"
#include "io/json.hpp"

namespace driftwalk {

/// Turns the summary of a sweep over the twists of an average into that of the average. Its points
/// become `twists`, and it has results once all of them have.
void add_twist_average(Json& summary, const OptionValues& options);

}  // namespace driftwalk
