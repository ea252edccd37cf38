#pragma once

// The compute core's entry point: it moves groups of chains and measures them.

#include <concepts>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "driftwalk/chains.hpp"

namespace driftwalk {

enum class Sampler { langevin, metropolis };

inline constexpr double kOverdamped = std::numeric_limits<double>::infinity();

struct Move {
  Sampler sampler = Sampler::langevin;
  double step = 0.5;  ///< Langevin's Δt, or the edge of the box of Metropolis moves
  double friction = kOverdamped;

  /// Of Langevin's moves along each axis, where all particles move at once.
  std::array<double, 3> lengthening{1, 1, 1};
  bool hops = false;  ///< whether particles also jump between wells
};

/// A run of sweeps. Cached quantities, such as inverse matrices, are rebuilt at its start.
struct Stretch {
  int sweeps = 1;
  std::uint64_t bin = 1;     ///< sweeps per row
  std::uint64_t filled = 0;  ///< sweeps that the open rows already hold
  double shift = 0;          ///< an energy offset near the mean, to keep the sums accurate
};

/// The derivatives with respect to one parameter θ, for each chain of a group.
struct ParameterSample {
  Lanes slope;         ///< O = ∂ ln Ψ / ∂θ
  Lanes curvature;     ///< ∂O/∂θ; NaN, as not worked out, where θ moves nodes
  Lanes energy_slope;  ///< ∂E_L/∂θ
  /// How far θ moves the positions that backflow shows to the orbitals, in the features' unit of
  /// length. It is their change projected on one fixed random direction, so its mean square is
  /// about that of one particle's displacement.
  Lanes shift{};
};

/// Receives what Engine::sample() measures. `group` counts within the groups that were passed.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void on_row(std::size_t group, const Row& sums) = 0;

  /// These follow every sweep if they are asked for, and cost nothing otherwise.
  virtual bool wants_positions() const { return false; }
  virtual bool wants_derivatives() const { return false; }
  virtual void on_positions(std::size_t /*group*/, std::span<const Lanes> /*positions*/) {}
  virtual void on_derivatives(std::size_t /*group*/, const Lanes& /*energy*/,
                              std::span<const ParameterSample> /*parameters*/) {}
  /// Precedes on_derivatives() with Σ_i |∇_i ln Ψ|², which is 1/distance² near a node.
  virtual void on_steepness(std::size_t /*group*/, const Lanes& /*steepness*/) {}
  /// Precedes it too if Ψ is complex, with the imaginary parts of its arguments. They last
  /// until it returns.
  virtual void on_imaginary_parts(std::size_t /*group*/, const Lanes& /*energy*/,
                                  std::span<const ParameterSample> /*parameters*/) {}
  /// Precedes all three if Ψ has a network, with ∂ ln Ψ/∂weight as [chain][weight].
  virtual void on_weight_slopes(std::size_t /*group*/, std::span<const float> /*real*/,
                                std::span<const float> /*imaginary*/) {}
};

/// The steps of diffusion Monte Carlo between two branchings.
struct Diffusion {
  int steps = 1;
  double time_step = 0.01;
  double effective_step = 0.01;  ///< the time step less the share that rejections lose
  double reference_energy = 0;
  double energy_limit = 1;  ///< on |E_L - reference| in the weights
  /// For a run that takes off the unweighted mean. Steps then count by their time, and `weighted`
  /// has only the energy columns and the acceptance.
  bool is_of_paths = false;
  /// With that: a walker's time advances by the accepted share of its own step, and not by
  /// `effective_step`.
  bool has_own_clocks = false;
};

/// A particle that has not moved for so many steps is stuck: its walker's weight may not grow.
inline constexpr int kStuckAge = 30;

/// What each walker of a group did in those steps.
struct DiffusionResult {
  Row weighted;         ///< sums over the steps of weight · column, shifted by the reference
  Lanes weight_sum;     ///< over the steps
  Lanes final_weight;   ///< it starts at 1
  Lanes accepted_jump;  ///< Σ |move|² of accepted moves
  Lanes proposed_jump;  ///< and of all
  Lanes clipped;        ///< steps on which the energy limit acted
  Lanes stuck;          ///< steps with a stuck particle
  Row last{};           ///< the columns after the last step, with no weight

  /// Of paths: the sum of the energy without the weights, and the time over the time step.
  Lanes unweighted_energy{};
  Lanes clock{};
};

/// Ψ(y)/Ψ(x), for each chain of a group.
struct PsiRatio {
  Lanes real;
  Lanes imaginary;
};

/// Ψ = exp(modulus + i phase), for each chain of a group.
struct LogPsi {
  Lanes modulus;
  Lanes phase;
};

/// The trial function and the energy at the positions of one group.
struct Evaluation {
  Lanes log_psi;
  Lanes kinetic;
  Lanes external;
  Lanes interaction;
  std::vector<Lanes> gradient;  ///< of ln|Ψ|, [particle · dim + axis]
  std::vector<ParameterSample> parameters;
  Lanes phase{};  ///< Ψ = exp(log_psi + i phase)

  /// If Ψ is complex, all of the above are real parts, and these the imaginary ones.
  Lanes imaginary_energy{};
  std::vector<Lanes> phase_gradient{};  ///< less any vector potential
  std::vector<ParameterSample> imaginary_parameters{};

  /// If Ψ has a network: ∂ ln Ψ/∂weight, as [chain][weight].
  std::vector<float> weight_slopes{};
  std::vector<float> imaginary_weight_slopes{};

  double local_energy(int lane) const { return kinetic[lane] + external[lane] + interaction[lane]; }
};

/// The Langevin move of one particle that the group's momenta lead to.
struct TrialMove {
  std::vector<Lanes> position;  ///< [axis]
  std::vector<Lanes> momentum;
  std::vector<Lanes> gradient;  ///< of ln|Ψ| at the new position
  Lanes psi_ratio;              ///< Ψ(y)/Ψ(x)
  Lanes odds;                   ///< the move is accepted with probability min(1, odds)
};

/// The instruction sets that this build and this processor share, fastest first.
std::vector<std::string> instruction_sets();

/// How many groups a core advances fastest at once: 1, 2 or 4.
int groups_at_once(const System& system);

class Kernel;

class Engine {
 public:
  /// The system and trial function must have passed validate(). An empty `instruction_set` picks
  /// the fastest. What happens to a group does not depend on the groups that are passed with it.
  Engine(const System& system, const TrialFunction& trial, const std::string& instruction_set = "");
  /// As a template, this leaves a list in braces to mean a System.
  template <std::same_as<Model> Solved>
  Engine(const Solved& model, const TrialFunction& trial, const std::string& instruction_set = "");
  ~Engine();
  Engine(Engine&&) noexcept;
  Engine& operator=(Engine&&) noexcept;

  const std::string& instruction_set() const { return instruction_set_; }

  void sample(std::span<ChainGroup> groups, const Move& move, const Stretch& stretch,
              Observer& observer);
  /// Reports nothing but the positions and derivatives after the last sweep, which spares the
  /// others their Laplacian. Each group does so `draws` times in a row. Unless the observer
  /// wants_derivatives(), a ParameterSample may have nothing but its slope.
  void draw(std::span<ChainGroup> groups, const Move& move, int sweeps, Observer& observer,
            int draws = 1);
  std::vector<DiffusionResult> diffuse(std::span<ChainGroup> groups, const Diffusion& diffusion);

  Evaluation evaluate(const ChainGroup& group);
  /// At a fraction of that cost, for a trial function whose particles all move at once.
  LogPsi log_psi(std::span<const Lanes> positions);
  TrialMove try_move(const ChainGroup& group, int particle, double time_step);
  /// For each particle, what moving it alone to `place`, which is [axis], would do to Ψ.
  std::vector<PsiRatio> ratios(const ChainGroup& group, std::span<const Lanes> place);

 private:
  /// The widest kernel that suits the system and takes no more than `groups` at once.
  Kernel& kernel_for(std::size_t groups);

  ModelPtr model_;
  TrialFunction trial_;
  std::string instruction_set_;
  std::array<std::unique_ptr<Kernel>, 3> kernels_;  // for 1, 2 and 4 groups; made when needed
};

}  // namespace driftwalk
