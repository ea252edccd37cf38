#pragma once

#include "drivers/settings.hpp"
#include "io/json.hpp"

namespace driftwalk {

/// Compares the analytic derivatives with finite differences at sampled positions, on this rank.
Json check(const Settings& settings);

}  // namespace driftwalk
