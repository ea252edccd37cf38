#include <algorithm>
#include <cmath>

#include "driftwalk/system.hpp"

namespace driftwalk {

double System::energy_scale() const {
  if (is_atom()) return charge;
  double product = 1;
  for (int d = 0; d < dim; ++d) product *= omega[d];
  return std::pow(product, 1.0 / dim);
}

double System::length_scale() const { return 1 / std::sqrt(energy_scale()); }

double System::relaxation_time() const {
  if (!is_atom()) return 1 / *std::min_element(omega.begin(), omega.begin() + dim);
  return up() > 1 || down() > 1 ? 12.0 / charge : 4.0 / (charge * charge);  // valence, or 1s alone
}

double System::shortest_time() const {
  if (is_atom()) return 1.0 / (charge * charge);
  return 1 / *std::max_element(omega.begin(), omega.begin() + dim);
}

}  // namespace driftwalk
