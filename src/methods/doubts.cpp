#include "methods/doubts.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "model/model.hpp"

namespace driftwalk {
namespace {

/// The variance per particle, over the square of the energy scale, that is still usual.
double usual_variance(const Model& model, const TrialFunction& trial, bool was_optimized) {
  if (model.interacts() && trial.jastrow == "none") return HUGE_VAL;  // that of the missing cusps
  if (!was_optimized) return 2;
  return trial.many_body ? model.tuning().usual_variance_of_many_body
                         : model.tuning().usual_variance;
}

}  // namespace

std::vector<std::string> doubts_about(const Model& model, const TrialFunction& trial,
                                      const VmcResult& result, bool was_optimized) {
  std::vector<std::string> doubts;
  // Strong repulsion stiffens the motion of each particle beyond the trap's own.
  const double n = model.particles;
  const double scale = std::max(
      model.energy_scale(), model.tuning().stiffening *
                                std::abs(result.observables.interaction.mean) / (n * std::sqrt(n)));
  const double variance = result.energy.variance;
  if (variance > usual_variance(model, trial, was_optimized) * n * scale * scale) {
    doubts.push_back(fmt::format(
        "the variance is {:.2g}, so the trial function is far from any eigenstate, and its energy "
        "may be too high by {:.1g} or more; {}",
        variance, std::min(0.2 * variance / scale, 0.5 * std::sqrt(variance)),
        !was_optimized ? "find better parameters with 'driftwalk optimize'"
        : trial.has_parts() || trial.jastrow == "none"
            ? "compare with 'driftwalk dmc'"
            : "use --trial best, or compare with 'driftwalk dmc'"));
  }
  for (std::size_t a = 0; a < model.occupation.size() && a < result.wells.size(); ++a) {
    const double measured = result.wells[a].occupation.mean;
    if (std::abs(measured - model.occupation[a]) < 0.3) continue;
    doubts.push_back(fmt::format(
        "the barrier is too low to hold the occupation {}: well {} has {:.2f} particles; take the "
        "result for that of the occupations that it lists",
        fmt::join(model.occupation, ","), a + 1, measured));
    break;
  }
  return doubts;
}

std::vector<std::string> doubts_about(const Model& model, const std::vector<Iteration>& history,
                                      const Estimate& energy) {
  for (std::size_t k = 0; k < history.size(); ++k) {
    const Iteration& step = history[k];
    // A step's energy is weighted, and its chains have had little time to settle.
    const double margin = 5 * std::hypot(step.energy.error, energy.error) +
                          0.1 * std::sqrt(step.variance.mean) + 1e-6 * model.energy_scale();
    if (step.undone || !(step.energy.mean + margin < energy.mean)) continue;
    return {fmt::format(
        "the search met the lower energy {} in step {} and left it, so it may have ended in the "
        "wrong basin; repeat it with another --seed, or with more --samples",
        to_string(step.energy), k + 1)};
  }
  return {};
}

std::vector<std::string> doubts_about_sharing(const Model& model) {
  if (!model.kind().may_have_barriers) return {};
  const MeanField& field = model.mean_field();
  if (field.sharing.rivals.empty()) return {};
  return {fmt::format(
      "the particles may share the wells better, as in {}; let 'driftwalk optimize' compare the "
      "ways, or choose one with --occupation",
      fmt::join(field.sharing.rivals[0], ","))};
}

}  // namespace driftwalk
