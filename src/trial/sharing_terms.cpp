#include "trial/sharing_terms.hpp"

#include <fmt/format.h>

#include "model/model.hpp"

namespace driftwalk {

std::vector<SharingTerm> sharing_terms(const Model& model, const TrialFunction& trial) {
  if (!trial.many_body || trial.has_scaled_orbitals() || model.particles == 1 ||
      model.is_periodic())
    return {};
  const MeanField& field = model.mean_field();
  const auto wells = static_cast<int>(field.sharing.populations.size());
  if (model.has_nuclei() && field.amplitudes.empty()) return {};
  std::vector<SharingTerm> terms;
  for (const int power : {1, 2}) {
    // The numbers add up to a constant, so that of the first well may say nothing new.
    for (int well = power == 1 || wells <= 2 ? 1 : 0; well < wells; ++well)
      terms.push_back({fmt::format("n{}_well_{}", power, well + 1), well, power});
  }
  return terms;
}

}  // namespace driftwalk
