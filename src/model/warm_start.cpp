#include "model/warm_start.hpp"

#include <algorithm>
#include <map>

#include "model/ranges.hpp"

namespace driftwalk {
namespace {

/// Alpha and the coefficients are in units of the system's own length, and beta is an inverse
/// length. A particle's three-body terms are summed over its partners, and largely cancel its
/// one-body terms, so that sum is kept.
double carried_over(const std::string& name, double value, const System& from, const System& to) {
  if (name == "beta")
    return std::min(value * (from.length_scale() / to.length_scale()), kBetaRange.high);
  if (name.starts_with("three_")) return value * ((from.particles - 1.0) / (to.particles - 1.0));
  return value;
}

}  // namespace

TrialFunction warm_start(const System& similar, const TrialFunction& best, const System& system,
                         const TrialFunction& fresh) {
  const std::vector<std::string> known_names = parameter_names(similar, best);
  const std::vector<double> known_values = parameter_values(best);
  std::map<std::string, double> known;
  const bool same_state = similar.particles == system.particles && similar.spin == system.spin &&
                          similar.angular_momentum == system.angular_momentum;
  for (std::size_t k = 0; k < known_names.size(); ++k) {
    if (same_state || !known_names[k].starts_with("weight_"))
      known[known_names[k]] = known_values[k];
  }

  const std::vector<std::string> names = parameter_names(system, fresh);
  std::vector<double> values = parameter_values(fresh);
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (const auto found = known.find(names[k]); found != known.end())
      values[k] = carried_over(names[k], found->second, similar, system);
  }
  return with_parameters(fresh, values);
}

}  // namespace driftwalk
