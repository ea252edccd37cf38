#include "drivers/summary.hpp"

#include <numeric>

#include "drivers/box_summary.hpp"
#include "model/model.hpp"
#include "orbitals/filling.hpp"
#include "orbitals/states/dot_state.hpp"
#include "statistics/analysis.hpp"
#include "trial/layout.hpp"
#include "trial/network_layout.hpp"
#include "trial/orbital_labels.hpp"

namespace driftwalk {

Json new_summary(const std::string& command, const std::string& status) {
  return {{"format_version", kFormatVersion},
          {"version", DRIFTWALK_VERSION},
          {"command", command},
          {"status", status},
          {"warnings", Json::array()}};
}

void add_warnings(Json& summary, const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) summary["warnings"].push_back(warning);
}

Json describe(const Model& model, const TrialFunction& trial) {
  Json json = {{"kind", model.confinement},
               {"particles", model.particles},
               {"dim", model.dim},
               {"statistics", model.is_fermionic() ? "fermions" : "bosons"},
               {"interaction", model.interaction},
               {"jastrow", trial.jastrow},
               {"many_body", trial.many_body},
               {"backflow", trial.backflow},
               {"pairing", trial.pairing},
               {"network", trial.network},
               {"orbital_kind", trial.orbitals}};
  const Description description = model.kind().describe(model);
  json["description"] = description.phrase;
  const Description interaction = model.interaction_kind().describe(model);
  json["interaction_description"] = interaction.phrase;
  for (const Description* each : {&description, &interaction}) {
    for (const auto& fact : each->facts)
      std::visit([&](const auto& value) { json[fact.first] = value; }, fact.second);
  }
  if (model.is_periodic()) add_box_facts(json, model);
  for (const Nucleus& nucleus : model.nuclei())
    json["nuclei"].push_back({{"charge", nucleus.charge}, {"place", nucleus.place}});
  if (model.angular_momentum || is_closed_shell_dot(model))
    json["angular_momentum"] = model.angular_momentum.value_or(0);
  if (!model.occupation.empty()) json["occupation"] = model.occupation;
  if (model.excited) json["excited"] = *model.excited;
  if (has_configurations(model)) json["determinants"] = model.configurations().products.size();
  if (is_round_dot(model) || model.field != 0) json["field"] = model.field;
  if (model.g_factor != 0) json["g_factor"] = model.g_factor;
  if (model.is_fermionic()) {
    json["spin"] = model.spin;
    if (trial.orbitals == "circular") json["determinants"] = model.dot_state().products.size();
    json["orbitals"] = {{"up", orbital_labels(model, trial, 0)},
                        {"down", orbital_labels(model, trial, 1)}};
    json["open_shell"] = has_open_shell(model, trial);
  }
  return json;
}

Json describe_parameters(const Model& model, const TrialFunction& trial) {
  Json json = {{"alpha", nullptr}, {"beta", nullptr}};
  const std::vector<std::string> names = ParameterLayout(model, trial).names();
  const std::vector<double> values = parameter_values(trial);
  for (std::size_t k = 0; k < names.size(); ++k) json[names[k]] = values[k];
  return json;
}

void add_trial(Json& summary, const Model& model, const TrialFunction& trial) {
  summary["parameters"] = describe_parameters(model, trial);
  if (trial.weights.empty()) return;
  summary["network"] = {{"form", kNetworkForm}, {"weights", trial.weights}};
}

void add_formulas(Distributions& to, const ObservablePlan& asked,
                  std::span<const Estimate> estimates) {
  for (std::size_t k = 0; k < asked.formulas.size(); ++k)
    to.push_back({.values = {estimates[k]}, .name = asked.formulas[k].name});
}

void add_density(Json& summary, const Model& model, const DensityResult& density,
                 const std::string& estimator) {
  summary["natural_occupations"] = density.occupations;
  if (!model.is_fermionic()) summary["condensate_fraction"] = density.occupations[0];
  summary["density_matrix"] = {
      {"estimator", estimator}, {"functions", density.functions}, {"trace", density.trace}};
}

Json describe_numbers(const Distributions& distributions) {
  Json numbers = Json::object();
  for (const Distribution& each : distributions) {
    if (each.axes == 0 && !each.values.empty()) numbers[each.name] = each.values[0];
  }
  return numbers;
}

Json describe(const Observables& observables) {
  return {{"kinetic", observables.kinetic},
          {"external", observables.external},
          {"interaction", observables.interaction},
          {"radius_square", observables.radius_square},
          {"pair_distance", observables.pair_distance}};
}

Json describe(const std::vector<WellOccupation>& wells, int dim) {
  Json list = Json::array();
  for (const auto& [place, occupation] : wells)
    list.push_back(
        {{"place", std::vector(place.begin(), place.begin() + dim)}, {"occupation", occupation}});
  return list;
}

Json describe_energy(const Estimate& energy, double variance, std::uint64_t samples) {
  return {{"mean", energy.mean},
          {"error", energy.error},
          {"variance", variance},
          {"tau", correlation_time(energy.error, variance, samples)}};
}

Json describe_population(double time_step, const EnergyAnalysis& energy) {
  Json json = {{"time_step", time_step}};
  add_energy(json, energy);
  json.erase("r_hat");  // one population is one chain
  return json;
}

void add_energy(Json& to, const EnergyAnalysis& energy) {
  to["energy"] = {{"mean", energy.mean},
                  {"error", energy.error},
                  {"variance", energy.variance},
                  {"tau", energy.tau}};
  to["samples"] = energy.samples;
  to["r_hat"] = energy.r_hat;
  Json levels = Json::array();
  for (const BlockingLevel& level : energy.levels) {
    levels.push_back({{"block_size", level.block_size},
                      {"blocks", level.blocks},
                      {"error", level.error},
                      {"error_of_error", level.error_of_error}});
  }
  to["blocking"] = {{"chosen", energy.chosen}, {"plateau", energy.has_plateau}, {"levels", levels}};
}

void add_zero_step_energy(Json& summary, const ZeroStep& result) {
  double variance = 0;
  std::uint64_t count = 0;
  for (const Json& point : summary["points"]) {
    count += point["samples"].get<std::uint64_t>();
    variance += point["samples"].get<double>() * point["energy"]["variance"].get<double>();
  }
  summary["energy"] = describe_energy(result.energy, variance / static_cast<double>(count), count);
  summary["samples"] = count;
  add_warnings(summary, result.warnings);
  if (result.time_step_bias) summary["time_step_bias"] = *result.time_step_bias;
  const std::optional<LineFit>& fit = result.fit;
  if (!fit) return;
  summary["fit"] = {{"slope", fit->slope},
                    {"chi_square", fit->chi_square},
                    {"degrees_of_freedom", fit->degrees_of_freedom}};
}

void add_laboratory_units(Json& summary, const Material& material) {
  const double unit = material.energy_in_mev();
  summary["units"] = {{"effective_mass", material.effective_mass},
                      {"dielectric", material.dielectric},
                      {"g_factor", material.g_factor},
                      {"energy_meV", unit},
                      {"length_nm", material.length_in_nm()},
                      {"field_tesla", material.field_in_tesla()}};
  const auto convert = [&](Json& result) {
    if (!result.contains("energy")) return;
    const Estimate energy = result["energy"];
    result["energy_meV"] = Estimate{unit * energy.mean, unit * energy.error};
  };
  convert(summary);
  for (const char* list : {"points", "states"}) {
    if (!summary.contains(list)) continue;
    for (Json& result : summary[list]) convert(result);
  }
}

void add_timing(Json& summary, const Stopwatch::Seconds& seconds, double slowest_sampling) {
  const auto computing = [&](Phase phase) {
    return seconds[static_cast<int>(phase)][static_cast<int>(Activity::compute)];
  };
  const auto in_all_phases = [&](Activity activity) {
    double sum = 0;
    for (const auto& phase : seconds) sum += phase[static_cast<int>(activity)];
    return sum;
  };
  const auto& production = seconds[static_cast<int>(Phase::sampling)];
  const double wall = std::accumulate(production.begin(), production.end(), 0.0);
  const double sampling = computing(Phase::sampling);
  summary["sampling_seconds"] = wall;
  summary["samples_per_second"] = wall > 0 ? summary["samples"].get<double>() / wall : 0;
  summary["timing"] = {
      {"warmup", computing(Phase::warmup)},
      {"optimization", computing(Phase::optimization)},
      {"sampling", sampling},
      {"communication", in_all_phases(Activity::communication)},
      {"io", in_all_phases(Activity::io)},
      {"total", in_all_phases(Activity::compute) + in_all_phases(Activity::communication) +
                    in_all_phases(Activity::io)},
      {"imbalance", sampling > 0 ? std::max(slowest_sampling / sampling - 1, 0.0) : 0}};
}

}  // namespace driftwalk
