#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "driftwalk/chains.hpp"
#include "methods/team.hpp"

namespace driftwalk {

/// Branching at constant population. The walkers of all ranks stand in a line, each as long as its
/// weight, and a comb of evenly spaced teeth, moved by `offset` in (0, 1), picks the survivors. A
/// walker leaves weight / mean_weight copies on average, and the copies take the slots in order. So
/// every rank stays exactly full, and walkers travel only between neighbouring ranks.
///
/// `weights` belongs to `groups`, which are this rank's share of `total_groups`. So does any
/// `cargo`: numbers that the copies of a walker inherit.
void comb(std::span<ChainGroup> groups, std::span<const Lanes> weights, double mean_weight,
          double offset, std::uint64_t total_groups, Team& team,
          std::span<std::vector<Lanes>> cargo = {});

}  // namespace driftwalk
