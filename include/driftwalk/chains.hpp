#pragma once

// The state of Markov chains, as plain data.

#include <array>
#include <concepts>
#include <cstdint>
#include <vector>

#include "driftwalk/lanes.hpp"
#include "driftwalk/random.hpp"
#include "driftwalk/system.hpp"

namespace driftwalk {

/// What is measured after each sweep. The energy columns hold E_L - shift and its square.
namespace column {
enum : int {
  energy,
  energy_square,
  kinetic,
  external,
  interaction,
  virial,         ///< Σ_i x_i · ∇_i V
  radius_square,  ///< mean over the particles
  pair_distance,  ///< mean over the pairs
  acceptance,     ///< share of the sweep's moves
  count
};
}  // namespace column

/// Sums of the columns over consecutive sweeps, for each chain of a group.
using Row = std::array<Lanes, column::count>;

/// Chains index · kGroupSize and up. They draw from one stream, a word each in turn.
struct ChainGroup {
  std::uint64_t index = 0;
  RandomStream stream;
  std::vector<Lanes> positions;  ///< [particle · dim + axis]
  std::vector<Lanes> momenta;    ///< likewise
  std::vector<Lanes> ages;       ///< [particle]: diffusion steps since it last moved
  Row open_row{};                ///< the sums of a row that is not complete yet
};

/// A group at random positions where the trial function does not vanish.
ChainGroup start_group(const System& system, const TrialFunction& trial, std::uint64_t seed,
                       std::uint64_t index);
template <std::same_as<Model> Solved>
ChainGroup start_group(const Solved& model, const TrialFunction& trial, std::uint64_t seed,
                       std::uint64_t index);

}  // namespace driftwalk
