#include <cmath>

#include "model/confinement.hpp"

namespace driftwalk {

double System::frequency(int axis) const { return std::hypot(omega[axis], field / 2); }

double System::field_energy() const {
  return -field * angular_momentum.value_or(0) / 2 - std::abs(g_factor * field) * spin / 4;
}

double System::energy_scale() const { return confinement_of(*this).scales(*this).energy; }

double System::length_scale() const { return 1 / std::sqrt(energy_scale()); }

double System::relaxation_time() const {
  return confinement_of(*this).scales(*this).relaxation_time;
}

double System::shortest_time() const { return confinement_of(*this).scales(*this).shortest_time; }

const std::vector<double>& System::parameter(const std::string& name) const {
  const auto found = parameters.find(name);
  if (found != parameters.end() && !found->second.empty()) return found->second;
  throw InputError(fmt::format("--system {} needs --{}; give it a value", confinement, name));
}

}  // namespace driftwalk
