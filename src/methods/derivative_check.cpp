#include "methods/derivative_check.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <numbers>
#include <numeric>

#include "hamiltonian/catalogue.hpp"
#include "trial/layout.hpp"
#include "trial/network_layout.hpp"

namespace driftwalk {
namespace {

/// A stencil that straddles a node, a cusp or a hard core is meaningless, so some positions may
/// fail.
struct Precision {
  double step;  ///< of a coordinate, in the shortest length
  double tolerance;
  double spared;  ///< the share of the positions, besides one
};
constexpr Precision kDoubles{2e-5, 1e-5, 0}, kFloats{3e-3, 3e-3, 0.25};

/// Keeps the largest |analytic - numeric| / (scale + |numeric|) of each quantity at each position.
class Deviations {
 public:
  explicit Deviations(std::size_t groups) : positions_(groups * kGroupSize) {}

  void turn_to(std::size_t group) { first_ = group * kGroupSize; }

  void add(const std::string& quantity, const Lanes& analytic, const Lanes& numeric, double scale) {
    auto found = std::ranges::find(all_, quantity, &Entry::first);
    if (found == all_.end()) found = all_.insert(found, {quantity, {}});
    found->second.resize(positions_);
    for (int l = 0; l < kGroupSize; ++l) {
      const double deviation = std::abs(analytic[l] - numeric[l]) / (scale + std::abs(numeric[l]));
      double& largest = found->second[first_ + l];
      largest = std::max(largest, std::isnan(deviation) ? HUGE_VAL : deviation);
    }
  }

  std::vector<Comparison> comparisons(const Precision& precision) {
    const auto spared = 1 + static_cast<std::size_t>(precision.spared * positions_);
    std::vector<Comparison> result;
    for (auto& [quantity, values] : all_) {
      std::ranges::sort(values);
      result.push_back({quantity, values[positions_ - 1 - spared], precision.tolerance});
    }
    return result;
  }

 private:
  using Entry = std::pair<std::string, std::vector<double>>;
  std::vector<Entry> all_;
  std::size_t positions_;
  std::size_t first_ = 0;
};

template <class Function>
Lanes lanewise(Function function) {
  Lanes result;
  for (int l = 0; l < kGroupSize; ++l) result[l] = function(l);
  return result;
}

/// Fourth-order central differences, from values at -2h, -h, +h and +2h.
constexpr double kOffsets[] = {-2, -1, 1, 2};

template <class Sample, class Value>
Lanes first_difference(const std::vector<Sample>& at, double h, Value value) {
  return lanewise([&](int l) {
    return (8 * (value(at[2], l) - value(at[1], l)) - (value(at[3], l) - value(at[0], l))) /
           (12 * h);
  });
}

double log_psi_of(const Evaluation& e, int l) { return e.log_psi[l]; }

/// The difference of the phase, taken on the branch of `here`.
Lanes phase_difference(const std::vector<Evaluation>& at, double h, const Evaluation& here) {
  return first_difference(at, h, [&](const Evaluation& e, int l) {
    return std::remainder(e.phase[l] - here.phase[l], 2 * std::numbers::pi);
  });
}

/// Large systems check an even spread of particles.
int particle_stride(const Model& model) { return (model.particles + 11) / 12; }

/// The factors with a β may sum the drift over the partners in single precision.
double drift_scale(const Model& model, const TrialFunction& trial) {
  return has_beta(trial) ? 10 + model.particles : 1;
}

/// Displaces each coordinate by a move, which costs far less than a new evaluation.
void check_space(const Model& model, const TrialFunction& trial, ChainGroup group,
                 const CheckedFunctions& functions, const Evaluation& here, Deviations& out) {
  const double mass = model.mass(),
               length = std::sqrt(model.shortest_time() / (mass * trial.alpha));
  const double h = (trial.network ? kFloats : kDoubles).step * length;
  const double instant = 1e-20 * length * length;  // a time step too short to drift in
  const double moment = 2e-9 * length * length;    // and one too short to limit the drift
  std::ranges::fill(group.momenta, Lanes{});
  Lanes kinetic{}, imaginary{};
  for (std::size_t k = 0; k < group.positions.size(); ++k) {
    const int i = static_cast<int>(k) / model.dim, d = static_cast<int>(k) % model.dim;
    std::vector<TrialMove> at;
    for (const double offset : kOffsets) {
      group.momenta[k].fill(offset * h / std::sqrt(instant));
      at.push_back(functions.try_move(group, i, instant * mass));
    }
    group.momenta[k] = {};
    const Lanes first =
        first_difference(at, h, [](auto& m, int l) { return std::log(m.psi_ratio[l]); });
    // Differences of the gradient lose far fewer digits than second differences of Ψ.
    const Lanes second = first_difference(at, h, [&](auto& m, int l) { return m.gradient[d][l]; });
    const Lanes drifted = functions.try_move(group, i, moment * mass).position[d];
    out.add("force", here.gradient[k], first, 1 / length);
    out.add("drift", lanewise([&](int l) { return (drifted[l] - group.positions[k][l]) / moment; }),
            first, drift_scale(model, trial) / length);
    for (int l = 0; l < kGroupSize; ++l) kinetic[l] -= (second[l] + first[l] * first[l]) / 2;
    if (here.phase_gradient.empty()) continue;

    std::vector<Evaluation> near;
    for (const double offset : kOffsets) {
      ChainGroup moved = group;
      for (double& x : moved.positions[k]) x += offset * h;
      near.push_back(functions.evaluate(trial, moved));
    }
    Lanes turn = phase_difference(near, h, here);
    for (int l = 0; l < kGroupSize && has_gauge(model); ++l)
      turn[l] -= model.gauge().at({group.positions[k - d][l], group.positions[k - d + 1][l], 0})[d];
    const Lanes bend =
        first_difference(near, h, [&](auto& e, int l) { return e.phase_gradient[k][l]; });
    out.add("gradient of the phase", here.phase_gradient[k], turn, 1 / length);
    for (int l = 0; l < kGroupSize; ++l) {
      kinetic[l] += turn[l] * turn[l] / 2;
      imaginary[l] -= bend[l] / 2 + first[l] * turn[l];
    }
  }
  const auto times_mass = [&](const Lanes& a) {
    return lanewise([&](int l) { return a[l] * mass; });
  };
  out.add("kinetic energy", times_mass(here.kinetic), kinetic, 1 / (length * length));
  if (!here.phase_gradient.empty())
    out.add("Im E_L", times_mass(here.imaginary_energy), imaginary, 1 / (length * length));
}

void check_moves(const Model& model, const TrialFunction& trial, const ChainGroup& group,
                 const CheckedFunctions& functions, const Evaluation& here, Deviations& out) {
  for (int i = 0; i < model.particles; i += particle_stride(model)) {
    const TrialMove move = functions.try_move(group, i, 0.02 * model.shortest_time());
    ChainGroup moved = group;
    std::ranges::copy(move.position, moved.positions.begin() + i * model.dim);
    const Evaluation there = functions.evaluate(trial, moved);
    out.add("ratio of a move", lanewise([&](int l) { return std::abs(move.psi_ratio[l]); }),
            lanewise([&](int l) { return std::exp(there.log_psi[l] - here.log_psi[l]); }), 1e-3);
    for (int d = 0; d < model.dim; ++d) {
      out.add("force after a move", move.gradient[d], there.gradient[i * model.dim + d],
              1 / model.length_scale());
    }
  }
}

void check_parameter(const Model& model, const TrialFunction& trial, std::size_t k,
                     const std::string& name, const ChainGroup& group,
                     const CheckedFunctions& functions, const Evaluation& here, Deviations& out) {
  const double unit = name == "alpha"  ? trial.alpha
                      : name == "beta" ? trial.beta + 0.1 / model.length_scale()
                                       : 1;
  const double h = 1e-4 * unit;
  std::vector<Evaluation> at;
  for (const double offset : kOffsets) {
    std::vector<double> changed = parameter_values(trial);
    changed[k] += offset * h;
    at.push_back(functions.evaluate(with_parameters(trial, changed), group));
  }
  const ParameterSample& analytic = here.parameters[k];
  const auto slope = [&](auto& e, int l) { return e.parameters[k].slope[l]; };
  const auto kinetic = [](auto& e, int l) { return e.kinetic[l]; };
  out.add("d ln Psi / d " + name, analytic.slope, first_difference(at, h, log_psi_of), 0.1 / unit);
  if (!std::ranges::all_of(analytic.curvature, [](double c) { return std::isnan(c); }) ||
      !trial.moves_nodes()) {
    out.add("d2 ln Psi / d " + name + "2", analytic.curvature, first_difference(at, h, slope),
            0.1 / (unit * unit));
  }
  out.add("d E_L / d " + name, analytic.energy_slope, first_difference(at, h, kinetic),
          0.1 / (unit * model.shortest_time()));
  if (here.imaginary_parameters.empty()) return;
  const ParameterSample& imaginary = here.imaginary_parameters[k];
  out.add("d phase / d " + name, imaginary.slope, phase_difference(at, h, here), 0.1 / unit);
  out.add("d Im E_L / d " + name, imaginary.energy_slope,
          first_difference(at, h, [](auto& e, int l) { return e.imaginary_energy[l]; }),
          0.1 / (unit * model.shortest_time()));
}

/// Along a random direction in one block of the network's weights.
void check_weights(const TrialFunction& trial, const WeightBlock& block,
                   std::span<const ChainGroup> groups, const CheckedFunctions& functions,
                   const std::vector<Evaluation>& here, Deviations& out) {
  constexpr double kStep = 0.01;
  const std::size_t first = block.first_row * std::size_t{kChannels};
  std::mt19937_64 generator(first);
  std::vector<double> direction(block.rows * std::size_t{kChannels});
  for (double& along : direction) along = block.size * draw_normal(generator);
  const auto along_direction = [&](const std::vector<float>& slopes) {
    return lanewise([&](int l) {
      return std::inner_product(direction.begin(), direction.end(),
                                &slopes[l * trial.weights.size() + first], 0.0);
    });
  };
  const std::string layer = block.name.substr(0, block.name.find(' '));
  for (std::size_t g = 0; g < groups.size(); ++g) {
    out.turn_to(g);
    std::vector<Evaluation> at;
    for (const double offset : kOffsets) {
      TrialFunction changed = trial;
      for (std::size_t k = 0; k < direction.size(); ++k)
        changed.weights[first + k] += static_cast<float>(offset * kStep * direction[k]);
      at.push_back(functions.evaluate(changed, groups[g]));
    }
    out.add("d ln Psi / d " + layer, along_direction(here[g].weight_slopes),
            first_difference(at, kStep, log_psi_of), 0.1);
    if (here[g].imaginary_weight_slopes.empty()) continue;
    out.add("d phase / d " + layer, along_direction(here[g].imaginary_weight_slopes),
            phase_difference(at, kStep, here[g]), 0.1);
  }
}

}  // namespace

CheckedFunctions engine_functions(const Model& model, const TrialFunction& trial,
                                  const std::string& instruction_set) {
  const auto engine = std::make_shared<Engine>(model, trial, instruction_set);
  const ModelPtr shared = model.shared_from_this();
  const auto all_values = [](const TrialFunction& of) {
    std::vector<double> values = parameter_values(of);
    values.insert(values.end(), of.weights.begin(), of.weights.end());
    return values;
  };
  // An engine takes far longer to make than to use, so those of a stencil are kept.
  const auto nearby = std::make_shared<std::map<std::vector<double>, Engine>>();
  return {[=](const TrialFunction& at, const ChainGroup& group) {
            const std::vector<double> values = all_values(at);
            if (values == all_values(trial)) return engine->evaluate(group);
            if (!nearby->contains(values) && nearby->size() == std::size(kOffsets)) nearby->clear();
            return nearby->try_emplace(values, *shared, at, instruction_set)
                .first->second.evaluate(group);
          },
          [=](const ChainGroup& group, int particle, double time_step) {
            return engine->try_move(group, particle, time_step);
          }};
}

std::vector<Comparison> check_derivatives(const Model& model, const TrialFunction& trial,
                                          std::span<const ChainGroup> groups,
                                          const CheckedFunctions& functions) {
  Deviations deviations(groups.size());
  std::vector<Evaluation> here;
  for (std::size_t g = 0; g < groups.size(); ++g) {
    here.push_back(functions.evaluate(trial, groups[g]));
    deviations.turn_to(g);
    check_space(model, trial, groups[g], functions, here[g], deviations);
    check_moves(model, trial, groups[g], functions, here[g], deviations);
  }
  if (trial.network) {
    for (const WeightBlock& block : weight_blocks(model))
      check_weights(trial, block, groups, functions, here, deviations);
    return deviations.comparisons(kFloats);
  }
  const std::vector<std::string> names = ParameterLayout(model, trial).names();
  for (std::size_t k = 0; k < names.size(); ++k) {
    for (std::size_t g = 0; g < groups.size(); ++g) {
      deviations.turn_to(g);
      check_parameter(model, trial, k, names[k], groups[g], functions, here[g], deviations);
    }
  }
  return deviations.comparisons(kDoubles);
}

}  // namespace driftwalk
