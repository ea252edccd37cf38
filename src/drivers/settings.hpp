#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "io/json.hpp"
#include "methods/dmc.hpp"
#include "methods/vmc.hpp"
#include "model/candidates.hpp"
#include "optimization/plan.hpp"
#include "system/material.hpp"
#include "trial/trial_form.hpp"

namespace driftwalk {

/// Option names, without dashes, and their values as text.
using OptionValues = std::map<std::string, std::string>;
using OptionNames = std::set<std::string>;

/// A job as text: as it is asked for, or as it is saved.
struct JobRecord {
  std::string command;
  OptionValues options;
  OptionNames defaults{};           ///< the options whose values the user did not choose
  int version = kJobFormatVersion;  ///< of the format that gives the options their meaning

  /// Formats 1 and 2 knew only the first, and did not name it.
  int usual_recipe() const { return version < 3 ? 1 : kRecipe; }

  /// Leaves them to be derived again.
  void drop_defaults() {
    for (const std::string& name : std::exchange(defaults, {})) options.erase(name);
  }
};

/// A job, validated, with every default filled in.
struct Settings {
  std::string command;
  EnsemblePlan ensemble;
  TrialFunction trial;
  /// If set, the job finds the state, and the system and trial function above only stand in for it.
  std::optional<StateLimits> state_search;
  bool lacks_state = false;  ///< none is chosen, and the usual one need not be the lowest
  TrialForm form;  ///< the kind of trial function that each state, or sharing of wells, is to get
  /// What `optimize` compares: the states, or else the sharings of the wells.
  std::vector<ModelPtr> candidates;
  std::optional<Material> material;
  VmcPlan vmc;
  OptimizerPlan optimizer;
  DmcPlan dmc;
  std::vector<double> scan_alphas;
  std::vector<double> scan_betas;
  double checkpoint_every = 0;     ///< seconds
  std::optional<double> max_time;  ///< seconds

  OptionValues resolved;  ///< resolving these again gives the same job, on any number of ranks
  OptionValues of_model;  ///< those among them that define the system and the trial function
  OptionNames defaults;   ///< those among them that the user did not choose
  OptionNames usable;     ///< the options of the command, which its warnings may name
  std::vector<std::string> warnings;

  const Model& model() const { return *ensemble.model; }
  JobRecord record(int version = kJobFormatVersion) const {
    return {command, resolved, defaults, version};
  }
  const LengthPlan& length() const { return command == "dmc" ? dmc.length : vmc.length; }
};

}  // namespace driftwalk
