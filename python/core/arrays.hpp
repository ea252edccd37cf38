#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "io/json.hpp"

namespace driftwalk {

/// The summary that `analyze` gives for these numbers, which are [row][chain] and finite. `weights`
/// is empty, or has one for each row of a single chain. No `skip` means auto. Throws InputError.
Json analyze_array(std::span<const double> values, std::size_t chains,
                   std::span<const double> weights, std::optional<std::uint64_t> skip);

}  // namespace driftwalk
