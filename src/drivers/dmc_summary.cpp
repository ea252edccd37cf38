#include "drivers/dmc_summary.hpp"

#include "drivers/summary.hpp"

namespace driftwalk {
namespace {

Json describe_point(const PopulationResult& point) {
  Json json = describe_population(point.time_step, point.energy);
  json.update({{"effective_time_step", point.effective_step},
               {"acceptance", point.acceptance},
               {"equilibration_steps", point.equilibration_steps},
               {"population_bias", point.population_bias},
               {"clipped_weights", point.clipped},
               {"stuck_walkers", point.stuck},
               {"population_swings", point.swings},
               {"mixed", describe(point.mixed)}});
  return json;
}

/// Each mixed estimate, holding the others of its name.
Json with_estimators(const Json& extrapolated, const Json& mixed, const Json& variational,
                     const Json& pure) {
  Json all = Json::object();
  for (const auto& item : extrapolated.items()) {
    Json& entry = all[item.key()] = mixed[item.key()];
    entry["estimator"] = "mixed";
    entry["variational"] = variational[item.key()];
    entry["extrapolated"] = item.value();
    if (pure.contains(item.key())) entry["pure"] = pure[item.key()];
  }
  return all;
}

Json describe_projection(const DmcResult& result) {
  Json json{{"method", result.paths ? "paths" : "branching"},
            {"reason", result.reason},
            {"pure_time", result.pure_time}};
  if (!result.paths) return json;
  const double times[] = {result.paths->time / 2, result.paths->time, result.pure_time,
                          2 * result.pure_time};
  for (std::size_t k = 0; k < result.paths->further.size(); ++k)
    json["course"].push_back(
        {{"from", times[k]}, {"to", times[k + 1]}, {"gain", result.paths->further[k]}});
  json.update({{"time", result.paths->time},
               {"gain", result.paths->gain},
               {"time_step_error", result.paths->time_step_error},
               {"time_error", result.paths->time_error},
               {"variational_samples", result.variational.energy.samples}});
  return json;
}

Json describe_wells(const DmcResult& result, std::size_t formulas, int dim) {
  Json wells = describe(result.variational.wells, dim);
  for (std::size_t a = 0; a + formulas < result.mixed_extras.size(); ++a) {
    Json& occupation = wells[a]["occupation"];
    occupation["estimator"] = "variational";
    occupation["mixed"] = result.mixed_extras[formulas + a];
    if (!result.pure.empty())
      occupation["pure"] = result.pure[Quantities::kFirstExtra + formulas + a];
  }
  return wells;
}

}  // namespace

DistributionSets distribution_sets(const ObservablePlan& asked, const DmcResult& result) {
  Distributions mixed, variational, pure;
  if (result.mixed_distributions && result.variational.distributions) {
    mixed = *result.mixed_distributions;
    variational = *result.variational.distributions;
    pure = result.pure_distributions.value_or(Distributions());
  }
  if (!result.mixed_extras.empty()) {
    add_formulas(mixed, asked, result.mixed_extras);
    add_formulas(variational, asked, result.variational.formulas.estimates);
    if (!result.pure.empty())
      add_formulas(pure, asked, std::span(result.pure).subspan(Quantities::kFirstExtra));
  }
  Distributions best = extrapolated(mixed, variational);
  if (result.density) {
    best.push_back(result.density->extrapolated.momenta);
    mixed.push_back(result.density->mixed.momenta);
    variational.push_back(result.density->variational.momenta);
  }
  return {{"", best}, {"mixed", mixed}, {"variational", variational}, {"pure", pure}};
}

void add_dmc_result(Json& summary, const Model& model, const ObservablePlan& asked,
                    const DmcResult& result) {
  if (result.paths) summary["walkers"] = result.paths->walkers;
  for (const PopulationResult& point : result.points)
    summary["points"].push_back(describe_point(point));
  add_zero_step_energy(summary, result);
  summary["time_step"] = result.fit ? 0 : result.points[0].time_step;
  summary["acceptance"] = result.points.back().acceptance;
  summary["variational_energy"] = static_cast<const Estimate&>(result.variational.energy);
  summary["projection"] = describe_projection(result);
  summary["wells"] = describe_wells(result, asked.formulas.size(), model.dim);

  Observables pure;
  for (std::size_t k = 0; k < kObservables.size() && !result.pure.empty(); ++k)
    pure.*kObservables[k] = result.pure[k];
  summary.update(with_estimators(describe(result.extrapolated), describe(result.mixed),
                                 describe(result.variational.observables),
                                 result.pure.empty() ? Json() : describe(pure)));

  const DistributionSets sets = distribution_sets(asked, result);
  for (const Distribution& distribution : sets[0].second) {
    if (distribution.warning) add_warnings(summary, {*distribution.warning});
  }
  const auto numbers = [&](std::size_t k) { return describe_numbers(sets[k].second); };
  if (!numbers(0).empty())
    summary["observables"] = with_estimators(numbers(0), numbers(1), numbers(2), numbers(3));
  if (!result.density) return;
  add_density(summary, model, result.density->extrapolated, "extrapolated");
  summary["density_matrix"]["variational"] = result.density->variational.occupations;
  summary["density_matrix"]["mixed"] = result.density->mixed.occupations;
}

}  // namespace driftwalk
