#include "model/sharing_terms.hpp"

#include <fmt/format.h>

#include "model/mean_field/mean_field.hpp"

namespace driftwalk {

std::vector<SharingTerm> sharing_terms(const System& system, const TrialFunction& trial) {
  if (!trial.many_body || trial.has_scaled_orbitals() || system.particles == 1) return {};
  const std::shared_ptr<const MeanField> field = mean_field_of(system);
  const auto wells = static_cast<int>(field->sharing.populations.size());
  if (has_nuclei(system) && field->amplitudes.empty()) return {};
  std::vector<SharingTerm> terms;
  for (const int power : {1, 2}) {
    // The numbers add up to a constant, so that of the first well may say nothing new.
    for (int well = power == 1 || wells <= 2 ? 1 : 0; well < wells; ++well)
      terms.push_back({fmt::format("n{}_well_{}", power, well + 1), well, power});
  }
  return terms;
}

}  // namespace driftwalk
