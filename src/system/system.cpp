#include "driftwalk/system.hpp"

#include <fmt/format.h>

#include <cmath>

#include "driftwalk/error.hpp"

namespace driftwalk {

double System::frequency(int axis) const { return std::hypot(omega[axis], field / 2); }

double System::mass() const {
  return is_periodic() && parameters.contains("mass") ? parameter("mass")[0] : 1;
}

double System::field_energy() const {
  return -field * angular_momentum.value_or(0) / 2 - std::abs(g_factor * field) * spin / 4;
}

const std::vector<double>& System::parameter(const std::string& name) const {
  const auto found = parameters.find(name);
  if (found != parameters.end() && !found->second.empty()) return found->second;
  throw InputError(fmt::format("this system needs --{}; give it a value", name));
}

const std::string& System::text(const std::string& name) const {
  const auto found = texts.find(name);
  if (found != texts.end()) return found->second;
  throw InputError(fmt::format("this system needs --{}; give it a value", name));
}

}  // namespace driftwalk
