#pragma once

// The optimiser's settings and state, as plain data.

#include <cstdint>
#include <string>
#include <vector>

#include "driftwalk/estimate.hpp"
#include "driftwalk/lanes.hpp"

namespace driftwalk {

enum class Objective { energy, variance };

std::vector<std::string> method_names();

/// With further parts, the energy is minimised to this share of the error, and no nearer.
inline constexpr double kErrorShareOfMany = 0.3;

/// The samples of one step in the search for a network.
inline constexpr std::uint64_t kNetworkBatch = 256;

struct OptimizerPlan {
  std::string method = "linear";
  Objective objective = Objective::energy;
  int max_iterations = 500;
  double production_samples = 0;  ///< the energy is minimised to a tenth of the error these give
  double target_error = 0;        ///< or of this, if it is larger
};

/// One group's sums over a measurement: what each chain's own gradient needs.
struct GradientSums {
  std::vector<Lanes> per_chain;

  template <class Visit>
  void fields(Visit& visit) {
    visit("per_chain", per_chain);
  }
};

/// The state of a LandscapeBuilder.
struct LandscapeSums {
  std::vector<GradientSums> groups;  ///< of this rank
  std::vector<double> products{};    ///< P × P matrices, over all ranks
  double weight = 0;                 ///< of the samples in them
  double samples = 0;
};

/// What a method remembers between steps. It is cleared when a step is undone.
struct MethodMemory {
  int steps = 0;
  std::vector<double> last_step;  ///< as it was taken, after the limits
  std::vector<double> direction;
  std::vector<double> gradient;
  std::vector<double> gradient_square;

  template <class Visit>
  void fields(Visit& visit) {
    visit("steps", steps);
    visit("last_step", last_step);
    visit("direction", direction);
    visit("gradient", gradient);
    visit("gradient_square", gradient_square);
  }
};

struct Iteration {
  std::vector<double> parameters;
  Estimate energy;
  Estimate variance;
  std::uint64_t samples = 0;
  double expected_gain = 0;  ///< how far the objective lies above its minimum, by the Hessian
  bool undone = false;

  template <class Visit>
  void fields(Visit& visit) {
    visit("parameters", parameters);
    visit("energy", energy);
    visit("variance", variance);
    visit("samples", samples);
    visit("expected_gain", expected_gain);
    visit("undone", undone);
  }
};

}  // namespace driftwalk
