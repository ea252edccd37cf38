#include "trial/warm_start.hpp"

#include <algorithm>

#include "model/solved_pair.hpp"
#include "trial/layout.hpp"
#include "trial/network_layout.hpp"

namespace driftwalk {
namespace {

/// Alpha and the coefficients are in units of the system's own length, and beta is an inverse
/// length. A particle's three-body terms are summed over its partners, and largely cancel its
/// one-body terms, so that sum is kept.
double carried_over(Part part, const std::string& name, double value, const Model& from,
                    const Model& to) {
  if (part == Part::beta)
    return std::min(value * (from.length_scale() / to.length_scale()), kBetaRange.high);
  if (part == Part::jastrow && name.starts_with("three_"))
    return value * ((from.particles - 1.0) / (to.particles - 1.0));
  return value;
}

}  // namespace

TrialFunction warm_start(const Model& similar, const TrialFunction& best, const Model& model,
                         const TrialFunction& fresh) {
  if (is_solved_pair(model) && similar != model) return fresh;  // no start could be better
  const ParameterLayout known(similar, best), layout(model, fresh);
  const std::vector<double> known_values = known.values(best);
  std::vector<double> values = layout.values(fresh);
  // Each system has configurations of its own.
  const bool same_state = has_configurations(similar) || has_configurations(model)
                              ? similar == model
                              : similar.particles == model.particles &&
                                    similar.spin == model.spin &&
                                    similar.angular_momentum == model.angular_momentum;
  for (const auto& [part, offset, names] : layout.blocks()) {
    const ParameterBlock& source = known[part];
    for (std::size_t k = 0; k < names.size() && (same_state || part != Part::weights); ++k) {
      const std::size_t place = std::ranges::find(source.names, names[k]) - source.names.begin();
      if (place == source.size()) continue;
      values[offset + k] =
          carried_over(part, names[k], known_values[source.offset + place], similar, model);
    }
  }
  TrialFunction trial = layout.with(fresh, values);
  if (trial.network && !best.weights.empty())
    trial.weights = carried_weights(similar, best.weights, model);
  return trial;
}

}  // namespace driftwalk
