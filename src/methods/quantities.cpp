#include "methods/quantities.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace driftwalk {
namespace {

enum : std::size_t { kKinetic, kExternal, kInteraction, kRadiusSquare, kPairDistance };

}  // namespace

Quantities::Quantities(const Model& model, const FormulaObservables& formulas)
    : formulas_(formulas),
      wells_(WellCounts(model).is_active() ? model.wells() : std::vector<WellSite>()),
      dim_(model.dim),
      is_contact_(model.interacts() && model.force().contact != 0 && !model.is_periodic()),
      is_periodic_(model.is_periodic()) {}

std::size_t Quantities::pure_value(std::size_t quantity) const {
  if (!is_contact_) return quantity;
  return quantity == kKinetic ? size() : quantity == kInteraction ? size() + 1 : quantity;
}

/// With a contact's energy I and W = Σ x · ∇V of the confinement, 2 T = W - I. So T = V + W - E,
/// and I = 2 E - 2 V - W.
double Quantities::energy_share(std::size_t value) const {
  return value == kKinetic ? 1 : value == size() ? -1 : value == size() + 1 ? 2 : 0;
}

std::string Quantities::name(std::size_t quantity) const {
  constexpr const char* kNames[] = {"the kinetic energy", "the external energy",
                                    "the interaction energy", "the mean r^2", "the pair distance"};
  if (quantity == kRadiusSquare && is_periodic_) return "the longest density wave";
  if (quantity < kFirstExtra) return kNames[quantity];
  if (is_formula(quantity)) return formulas_[quantity - kFirstExtra].name;
  return fmt::format("the occupation of well {}", quantity - kFirstExtra - formulas_.size() + 1);
}

void Quantities::evaluate(std::span<const Lanes> positions, const Row& last,
                          std::vector<Lanes>& to) const {
  to.resize(values());
  const Lanes &external = last[column::external], &interaction = last[column::interaction];
  for (int l = 0; l < kGroupSize; ++l) to[kKinetic][l] = -external[l] - interaction[l];
  to[kExternal] = external;
  to[kInteraction] = interaction;
  to[kRadiusSquare] = last[column::radius_square];
  to[kPairDistance] = last[column::pair_distance];
  for (std::size_t k = 0; k < formulas_.size(); ++k)
    to[kFirstExtra + k] = formulas_.at(k, positions);
  if (!wells_.empty()) {
    const auto counts = std::span(to).subspan(kFirstExtra + formulas_.size(), wells_.size());
    std::ranges::fill(counts, Lanes{});
    count_in_wells(wells_, positions, dim_, counts);
  }
  for (int l = 0; is_contact_ && l < kGroupSize; ++l) {
    const double virial = last[column::virial][l] + interaction[l];
    to[size()][l] = external[l] + virial;
    to[size() + 1][l] = -2 * external[l] - virial;
  }
}

std::optional<Estimate> Quantities::variational(std::size_t value, const VmcResult& run) const {
  if (value == kKinetic)
    return Estimate{run.observables.kinetic.mean - run.energy.mean, run.observables.kinetic.error};
  if (value < kFirstExtra) return run.observables.*kObservables[value];
  if (is_formula(value)) return run.formulas.estimates[value - kFirstExtra];
  if (value < size()) return run.wells[value - kFirstExtra - formulas_.size()].occupation;
  return {};
}

double beyond_noise(const Estimate& change) {
  return std::sqrt(std::max(change.mean * change.mean - change.error * change.error, 0.0));
}

/// A steady drift has half of its change in the second half, and a mode that has decayed by e² has
/// 27%.
bool PureCourse::is_slow() const {
  const double excess = std::abs(late.mean) - 0.33 * std::abs(whole.mean);
  return excess > 2 * late.error && std::abs(late.mean) > 4.5 * late.error &&
         excess > 1e-9 * std::abs(value.mean);
}

/// In a single mode, the halves of the time and all later ones gain in a geometric series.
Estimate PureCourse::settled() const {
  const double early = std::abs(whole.mean - late.mean);
  const bool is_clear = std::abs(late.mean) > 3 * late.error;
  const double ratio = is_clear ? std::min(std::abs(late.mean) / early, 0.7) : 0.15;
  return {value.mean, std::hypot(value.error, beyond_noise(late) * ratio / (1 - ratio))};
}

}  // namespace driftwalk
