#include <cmath>

#include "model/confinement.hpp"

namespace driftwalk {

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
