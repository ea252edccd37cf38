#pragma once

// The pieces of summary.json (docs/formats.md).

#include <optional>
#include <string>
#include <vector>

#include "driftwalk/estimate.hpp"
#include "driftwalk/system.hpp"
#include "estimators/natural_orbitals.hpp"
#include "io/json.hpp"
#include "methods/time_steps.hpp"
#include "parallel/stopwatch.hpp"
#include "statistics/well_counts.hpp"
#include "system/material.hpp"

namespace driftwalk {

Json new_summary(const std::string& command, const std::string& status);
void add_warnings(Json& summary, const std::vector<std::string>& warnings);

Json describe(const Model& model, const TrialFunction& trial);
Json describe_parameters(const Model& model, const TrialFunction& trial);
/// Those, and the weights of a network.
void add_trial(Json& summary, const Model& model, const TrialFunction& trial);
/// Appends the user's observables, whose `estimates` come first in that list.
void add_formulas(Distributions& to, const ObservablePlan& asked,
                  std::span<const Estimate> estimates);
/// Sets "natural_occupations", "density_matrix", and for bosons "condensate_fraction".
void add_density(Json& summary, const Model& model, const DensityResult& density,
                 const std::string& estimator);
/// Those that are single numbers, by name.
Json describe_numbers(const Distributions& distributions);
Json describe(const Observables& observables);
Json describe(const std::vector<WellOccupation>& wells, int dim);
Json describe_energy(const Estimate& energy, double variance, std::uint64_t samples);

/// The start of an entry in the "points" of a DMC result.
Json describe_population(double time_step, const EnergyAnalysis& energy);

/// Sets "energy", "samples", "r_hat" and "blocking".
void add_energy(Json& to, const EnergyAnalysis& energy);

/// For a summary whose "points" each have a time step and an energy: sets "energy" to the value at
/// zero time step, "samples", and "fit" or "time_step_bias". Adds the warnings.
void add_zero_step_energy(Json& summary, const ZeroStep& result);

/// Sets "units", and gives each energy its "energy_meV".
void add_laboratory_units(Json& summary, const Material& material);

void add_timing(Json& summary, const Stopwatch::Seconds& seconds, double slowest_sampling);

}  // namespace driftwalk
