#include "model/candidates.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

#include "model/box.hpp"
#include "orbitals/states/crystal.hpp"
#include "orbitals/states/dot_state.hpp"
#include "system/two_body.hpp"

namespace driftwalk {
namespace {

constexpr std::size_t kMostProductsOfCandidate = 400;  // longer sums belong to soft states
/// Each spin in a well has its own orbitals, which take a while. None this much higher is tried.
constexpr int kSpinsInWells = 12;
constexpr int kMostEstimatesOfSpin = 16;
constexpr int kMostOfOneSpin = 6;

System with_state(System system, int spin, std::optional<int> angular_momentum) {
  system.spin = spin;
  system.angular_momentum = angular_momentum;
  return system;
}

struct Sized {
  double energy;
  double frequency;    // of the orbitals
  double correlation;  // what the narrowing gains
};

/// An energy that holds from weak to strong correlation. `repulsion` is the state's at ω = 1, and
/// `crystal` that of crystal_repulsion(); `charge` multiplies both. Apart from its centre of mass,
/// the state swells to the radius R, and correlation narrows each particle's share of it by a
/// factor s:
///
///   E = (L² + T (s + 1/s)/2) / 2R² + Ω²R²/2 + (C + D/s) / R
///
/// T is the kinetic energy besides the rotation's, C the crystal's repulsion, and D the state's
/// excess over it. The minimum is right to first order in the repulsion, and tends to a crystal
/// that turns and vibrates.
Sized best_size(const System& state, double repulsion, double crystal, double charge) {
  const double omega = state.frequency(0), l = state.angular_momentum.value_or(0);
  const double levels = state.particles + least_quanta(state) - 1;
  if (state.particles == 1) return {(levels + 1) * omega + state.field_energy(), omega, 0};
  const double t = levels * levels - l * l, c = charge * crystal * std::sqrt(state.particles);
  const double d = std::max(charge * repulsion * std::sqrt(levels) - c, 0.0);
  double r = std::sqrt(levels / omega), s = 1;
  const auto kinetic = [&](double narrowing) {
    return l * l + t * (narrowing + 1 / narrowing) / 2;
  };
  for (int step = 0; step < 60; ++step) {
    s = std::sqrt(1 + 4 * d * r / t);
    r = std::pow((kinetic(s) + (c + d / s) * r) / (omega * omega), 0.25);
  }
  const auto energy = [&](double narrowing) {
    return omega + (kinetic(narrowing) / (r * r) + omega * omega * r * r) / 2 +
           (c + d / narrowing) / r + state.field_energy();
  };
  return {energy(s), levels / (r * r), energy(1) - energy(s)};
}

/// The squared charge that raises a pair's energy as much as its interaction does. A trace of it
/// still orders equal levels.
double effective_charge(const Model& model) {
  constexpr double kTrace = 1e-6;
  if (model.force().is_coulomb || !model.interacts()) return model.force().acts ? 1 : kTrace;
  const double omega = model.frequency(0);
  const double energy = closest_pair(model, model.force(), omega).energy;
  // Coulomb repulsion gives about this, from first order to a crystal.
  const double weak = std::sqrt(std::numbers::pi * omega / 2);
  return std::max(energy / weak * std::sqrt(1 + std::max(energy, 0.0) / (2 * omega)), kTrace);
}

struct Estimated {
  System state;
  double energy;
  double doubt;  // by how much it may be off, against another state's
};

/// It grows with the correlation. Dots of 2 to 6 electrons, from ω = 0.01 to 1, stay within it.
double doubt_about(const System& state, const Sized& sized) {
  const double omega = state.frequency(0);
  const double of_vortices = vortex_pairs(state) > 0 ? 0.02 * std::sqrt(sized.frequency) : 0;
  const double most = std::min(0.2 * omega + 0.07 * sized.correlation / state.particles, omega / 2);
  return std::min(std::max(sized.correlation, of_vortices) + 1e-4 * omega, most);
}

/// The states of a round dot, by the energies of best_size().
class DotCandidates {
 public:
  explicit DotCandidates(const Model& model)
      : system_(model),
        n_(model.particles),
        crystal_(crystal_repulsion(model.particles)),
        charge_(effective_charge(model)),
        is_foreign_(model.interacts() && !model.force().is_coulomb) {}

  std::vector<Estimated> of_spin(int spin) {
    const double kappa = rough_size(state_at(system_.particles % 2, 0)).frequency;
    const double within = std::max(1.1 * kappa, 0.25 * charge_ * std::sqrt(kappa));
    std::multimap<double, System> by_energy;
    for (int l = std::max(best_far_out(spin) - kMostEstimatesOfSpin, 0), count = 0;
         count < 400 && l <= highest(); ++l, ++count) {
      const double energy = rough_size(state_at(spin, l)).energy;
      by_energy.emplace(energy, state_at(spin, l));
      if (energy > by_energy.begin()->first + 4 * within) break;
    }
    std::vector<Estimated> found;
    int estimated = 0;
    for (const auto& [rough, state] : by_energy) {
      if (rough > by_energy.begin()->first + within || estimated == kMostEstimatesOfSpin) break;
      if (count_products(state, kMostProductsOfCandidate) == kMostProductsOfCandidate) continue;
      if (state.particles > 1 && only_turns_as_a_whole(state)) continue;
      ++estimated;
      const Sized sized = best_size(state, repulsion_of(state), crystal_, charge_);
      found.push_back(
          {state, sized.energy, is_foreign_ ? state.frequency(0) / 2 : doubt_about(state, sized)});
    }
    return found;
  }

 private:
  System state_at(int spin, int l) const {
    return with_state(system_, spin, system_.field < 0 ? -l : l);
  }
  int highest() const { return n_ > 1 ? kHighestAngularMomentum : 1; }

  /// At ω = 1, without any diagonalisation. It falls as the cloud widens, and from that of a disc
  /// of charge to that of a crystal.
  double rough_repulsion(const System& state) const {
    const double quanta = least_quanta(state), packed = n_ * (n_ - 1) / 2;
    const double liquid = std::pow(std::min((packed + 1) / (quanta + 1), 1.0), 2);
    return std::lerp(crystal_ * std::sqrt(n_ / (quanta + 0.25)),
                     0.9 * packed * std::sqrt(n_ / (n_ + quanta)), liquid);
  }
  Sized rough_size(const System& state) const {
    return best_size(state, rough_repulsion(state), crystal_, charge_);
  }

  /// At ω = 1, and without the state's vortices.
  double own_repulsion(const System& state) {
    const std::pair key{state.spin, without_vortices(state).angular_momentum};
    if (!known_.contains(key)) known_[key] = dot_state_of(state).repulsion;
    return known_[key];
  }

  /// Setting the centre of mass turning costs energy in any field, and leaves the repulsion alone.
  bool only_turns_as_a_whole(const System& whole) {
    const System state = without_vortices(whole);
    const int l = state.angular_momentum.value_or(0);
    const System slower = with_state(state, state.spin, l > 0 ? l - 1 : l + 1);
    return l != 0 && least_quanta(slower) < least_quanta(state) && vortex_pairs(slower) == 0 &&
           std::abs(own_repulsion(slower) - own_repulsion(state)) < 1e-9;
  }

  /// Vortices widen a state, and keep what makes it a good or a poor fit to the crystal.
  double repulsion_of(const System& state) {
    const double own = own_repulsion(state);
    if (vortex_pairs(state) == 0) return own;
    const System core = without_vortices(state);
    const double shrinkage = (least_quanta(core) + n_) / (least_quanta(state) + n_);
    return rough_repulsion(state) +
           (n_ > 2 ? own - rough_repulsion(core) : 0) * std::pow(shrinkage, 1.5);
  }

  /// Where the rough energy has its minimum, if a field puts that beyond the droplet; else 0.
  int best_far_out(int spin) const {
    const auto falls_at = [&](int l) {
      return rough_size(state_at(spin, l + 1)).energy < rough_size(state_at(spin, l)).energy;
    };
    int low = system_.particles * (system_.particles - 1) / 2 + kMostEstimatesOfSpin,
        high = highest();
    if (low >= high || !falls_at(low)) return 0;
    while (high - low > 1)
      (falls_at(std::midpoint(low, high)) ? low : high) = std::midpoint(low, high);
    return high;
  }

  System system_;
  double n_;
  double crystal_;
  double charge_;
  bool is_foreign_;  // the estimates are for Coulomb repulsion
  std::map<std::pair<int, std::optional<int>>, double> known_;  // by spin and L
};

/// Those whose estimate leaves them a chance, and at least the lowest three.
std::vector<ModelPtr> dot_candidates(const Model& model, const std::vector<int>& spins) {
  if (model.field != 0 && model.interacts() && !model.force().is_coulomb) {
    throw InputError(
        "--state ground in a field needs Coulomb repulsion to tell which angular momenta are "
        "likely; "
        "give --angular-momentum, or sweep over it");
  }
  DotCandidates dot(model);
  std::vector<Estimated> all;
  for (const int spin : spins) std::ranges::copy(dot.of_spin(spin), std::back_inserter(all));
  std::ranges::stable_sort(all, {}, &Estimated::energy);
  std::vector<ModelPtr> found;
  for (const auto& [state, energy, doubt] : all) {
    const bool has_chance = energy - doubt <= all[0].energy + all[0].doubt;
    if ((has_chance || found.size() < 3) &&
        std::ranges::count(found, state.spin, &System::spin) < kMostOfOneSpin) {
      found.push_back(model.changed_to(state));
    }
  }
  if (!found.empty()) return found;
  throw InputError(
      "--state ground: every likely state has too many determinants; lower --particles or --field, "
      "or choose a state with --angular-momentum and --spin");
}

std::vector<ModelPtr> phases_of(const Model& model) {
  System liquid = model, crystal = model;
  liquid.texts["phase"] = "liquid";
  crystal.texts["phase"] = "crystal";
  try {
    return {model.changed_to(liquid), model.changed_to(crystal)};
  } catch (const InputError&) {
    return {model.shared_from_this()};
  }
}

}  // namespace

std::vector<ModelPtr> sharings_of(const Model& model) {
  if (has_rival_phases(model)) return phases_of(model);
  std::vector<ModelPtr> found{model.shared_from_this()};
  if (!model.kind().may_have_barriers) return found;
  System rival = model;
  for (const std::vector<int>& occupation : model.mean_field().sharing.rivals) {
    rival.occupation = occupation;
    found.push_back(model.changed_to(rival));
  }
  return found;
}

std::vector<ModelPtr> candidate_states(const Model& model, const StateLimits& limits) {
  const int n = model.particles;
  if (!model.is_fermionic()) return sharings_of(model);
  if (model.nuclei().size() == 1)
    return {model.changed_to(with_state(model, limits.spin.value_or(hund_spin(n)), {}))};

  std::vector<int> spins;
  for (int spin = n % 2; spin <= n; spin += 2) spins.push_back(spin);
  if (limits.spin) spins = {*limits.spin};
  if (is_round_dot(model) && !limits.angular_momentum && !model.excited) {
    if (n <= kMostStateParticles) return dot_candidates(model, spins);
    throw InputError(
        fmt::format("--state ground takes up to {} particles in a round 2D trap; lower "
                    "--particles, or leave it out",
                    kMostStateParticles));
  }
  std::vector<ModelPtr> found;
  for (const int spin : spins) {
    try {
      const ModelPtr state = model.changed_to(with_state(model, spin, limits.angular_momentum));
      std::ranges::copy(sharings_of(*state), std::back_inserter(found));
    } catch (const InputError&) {
      if (found.empty()) throw;
      break;  // it has more particles of one spin than there are orbitals
    }
    if (model.kind().may_have_barriers && spin >= spins[0] + kSpinsInWells) break;
  }
  return found;
}

}  // namespace driftwalk
