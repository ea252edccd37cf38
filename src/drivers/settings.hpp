#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "methods/dmc.hpp"
#include "methods/vmc.hpp"
#include "optimization/plan.hpp"

namespace driftwalk {

/// Option names, without dashes, and their values as text.
using OptionValues = std::map<std::string, std::string>;

/// A job, validated, with every default filled in.
struct Settings {
  std::string command;
  EnsemblePlan ensemble;
  TrialFunction trial;
  VmcPlan vmc;
  OptimizerPlan optimizer;
  DmcPlan dmc;
  std::vector<double> scan_alphas;
  std::vector<double> scan_betas;
  double checkpoint_every = 0;     ///< seconds
  std::optional<double> max_time;  ///< seconds

  OptionValues resolved;  ///< resolving these again gives the same job, on any number of ranks
  OptionValues model;     ///< those among them that define the system and the trial function
  std::vector<std::string> warnings;

  const LengthPlan& length() const { return command == "dmc" ? dmc.length : vmc.length; }
};

}  // namespace driftwalk
