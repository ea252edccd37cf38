#include "model/states/candidates.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "model/states/dot_state.hpp"

namespace driftwalk {
namespace {

constexpr std::size_t kMostProductsOfCandidate = 400;  // longer sums belong to soft states
constexpr std::size_t kMostEstimatesOfSpin = 16;

System with_state(System system, int spin, std::optional<int> angular_momentum) {
  system.spin = spin;
  system.angular_momentum = angular_momentum;
  return system;
}

struct Squeezed {
  double energy;
  double frequency;  // of the orbitals
};

/// The minimum over the orbitals' frequency κ of (N + quanta)(κ + Ω²/κ)/2 + repulsion √κ.
Squeezed best_size(const System& state, double repulsion) {
  const double levels = state.particles + least_quanta(state), omega = state.frequency(0);
  if (state.interaction == "none") repulsion *= 1e-6;  // it still orders degenerate states
  double kappa = omega;
  for (int step = 0; step < 60; ++step)
    kappa = omega / std::sqrt(1 + repulsion / (levels * std::sqrt(kappa)));
  return {levels * (kappa + omega * omega / kappa) / 2 + repulsion * std::sqrt(kappa) +
              state.field_energy(),
          kappa};
}

/// Without any diagonalisation: the repulsion of a disc of charge, which falls as it widens.
Squeezed rough_size(const System& state) {
  const double n = state.particles;
  return best_size(state, 0.45 * n * (n - 1) * std::sqrt(n / (n + least_quanta(state))));
}

/// Setting the centre of mass turning costs energy in any field, and leaves the repulsion alone.
bool only_turns_as_a_whole(const System& state) {
  const int l = state.angular_momentum.value_or(0);
  const System slower = with_state(state, state.spin, l > 0 ? l - 1 : l + 1);
  return l != 0 && least_quanta(slower) < least_quanta(state) &&
         std::abs(dot_state_of(slower)->repulsion - dot_state_of(state)->repulsion) < 1e-9;
}

/// `within` is how far above the best of this spin a state may lie by rough_size().
std::vector<Candidate> candidates_of_spin(const System& system, int spin, double within) {
  std::multimap<double, System> by_energy;
  for (int l = 0; l <= highest_angular_momentum(system.particles); ++l) {
    const System state = with_state(system, spin, system.field < 0 ? -l : l);
    const double energy = rough_size(state).energy;
    by_energy.emplace(energy, state);
    if (energy > by_energy.begin()->first + 4 * within) break;
  }
  std::vector<Candidate> found;
  for (const auto& [rough, state] : by_energy) {
    if (rough > by_energy.begin()->first + within || found.size() == kMostEstimatesOfSpin) break;
    if (count_products(state, kMostProductsOfCandidate) == kMostProductsOfCandidate) continue;
    if (state.particles > 1 && only_turns_as_a_whole(state)) continue;
    found.push_back({state, best_size(state, dot_state_of(state)->repulsion).energy});
  }
  std::ranges::stable_sort(found, {}, &Candidate::estimate);
  return found;
}

std::vector<Candidate> dot_candidates(const System& system, const std::vector<int>& spins) {
  const double kappa = rough_size(with_state(system, spins[0], 0)).frequency;
  const double coulomb = system.interaction == "none" ? 0 : std::sqrt(kappa);
  std::vector<Candidate> found;
  for (const int spin : spins) {
    const std::vector<Candidate> own =
        candidates_of_spin(system, spin, std::max(1.1 * kappa, 0.25 * coulomb));
    found.insert(found.end(), own.begin(), own.end());
  }
  if (found.empty()) {
    throw InputError(
        "--state ground: in so strong a field every likely state has too many determinants; lower "
        "--field, or choose a state with --angular-momentum and --spin");
  }
  // Correlation lowers no state by more than this.
  const double reach = *std::ranges::min(found, {}, &Candidate::estimate).estimate +
                       0.1 * system.particles * std::min(coulomb, 1.0) + 1e-3 * kappa;
  std::erase_if(found, [&](const Candidate& candidate) { return *candidate.estimate > reach; });
  std::ranges::stable_sort(found, {}, &Candidate::estimate);
  return found;
}

}  // namespace

int hund_spin(int electrons) {
  return electrons <= 4 ? electrons % 2 : std::min(electrons - 4, 10 - electrons);
}

std::vector<Candidate> candidate_states(const System& system, const StateLimits& limits) {
  const int n = system.particles;
  const std::size_t nuclei = nuclei_of(system).size();
  if (!system.is_fermionic()) return {{system, {}}};
  if (nuclei == 1) return {{with_state(system, limits.spin.value_or(hund_spin(n)), {}), {}}};

  std::vector<int> spins;
  for (int spin = n % 2; spin <= n; spin += 2) spins.push_back(spin);
  if (limits.spin) spins = {*limits.spin};
  if (is_round_dot(system) && !limits.angular_momentum) {
    if (n <= kMostStateParticles) return dot_candidates(system, spins);
    throw InputError(
        fmt::format("--state ground takes up to {} particles in a round 2D trap; lower "
                    "--particles, or leave it out",
                    kMostStateParticles));
  }
  std::vector<Candidate> found;
  for (const int spin : spins) {
    const System state = with_state(system, spin, limits.angular_momentum);
    try {
      validate_system(state);
    } catch (const InputError&) {
      if (found.empty()) throw;
      break;  // it has more particles of one spin than there are orbitals
    }
    found.push_back({state, {}});
  }
  return found;
}

}  // namespace driftwalk
