#pragma once

// What is simulated. Units: ħ = m = e = 1.

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace driftwalk {

enum class Statistics { fermions, bosons };

inline constexpr int kMaxFermions = 1000;
inline constexpr int kMaxBosons = 10000;

/// The newest way to derive orbitals, starts and moves from a system (docs/formats.md).
inline constexpr int kRecipe = 2;

/// The Hamiltonian and its particles.
struct System {
  std::string confinement =
      "trap";  ///< or "atom", "double-well", "diatomic", "formula", "periodic"
  int particles = 2;
  int dim = 2;
  std::array<double, 3> omega{1, 1, 1};  ///< trap frequency along each axis
  int charge = 0;                        ///< of an atom's nucleus
  Statistics statistics = Statistics::fermions;
  int spin = 0;                         ///< number up minus number down
  std::string interaction = "coulomb";  ///< "hard-sphere", "contact", "keldysh", "formula", "none"
  double hard_core = 0;                 ///< diameter of the hard spheres
  /// Further numbers, by the names of their options: "distance", "charges", "coupling". A
  /// periodic box needs "cell", its lattice vectors, and may have "twist" and "mass".
  std::map<std::string, std::vector<double>> parameters{};
  std::string formula{};  ///< the potential of "formula" or "periodic", in x, y, z and r

  /// For a round 2D trap: the state is the lowest that has it and the total spin |spin|/2.
  std::optional<int> angular_momentum{};
  double field = 0;     ///< perpendicular to a 2D system, as the cyclotron frequency B
  double g_factor = 0;  ///< the Zeeman energy is -|g B| spin/4

  /// The particles in each well, with the wells in order of x, then y, then z. If it is empty,
  /// they share the wells in the way that a mean field finds lowest.
  std::vector<int> occupation{};
  int recipe = kRecipe;  ///< stored parameters keep the one that gave them their meaning
  std::map<std::string, std::string> texts{};  ///< like `parameters`: "pair-potential"
  /// The state so many above the lowest of those with this total spin and any angular momentum.
  /// With any value, also 0, the orbitals form a sum of configurations (docs/excited-states.md).
  std::optional<int> excited{};

  /// These throw InputError if the system lacks it.
  const std::vector<double>& parameter(const std::string& name) const;
  const std::string& text(const std::string& name) const;
  bool is_atom() const { return confinement == "atom"; }
  bool is_periodic() const { return confinement == "periodic"; }
  /// Of a particle. Only a periodic box may have another than 1.
  double mass() const;
  bool is_fermionic() const { return statistics == Statistics::fermions; }
  /// Particles [0, up()) have spin up. Bosons all count as up.
  int up() const { return is_fermionic() ? (particles + spin) / 2 : particles; }
  int down() const { return particles - up(); }

  /// The trap's frequency along an axis, which the field stiffens.
  double frequency(int axis) const;
  /// What the field adds to the energy besides: -B L/2, and the Zeeman energy.
  double field_energy() const;

  /// The geometric mean of the frequencies in the deepest well; around nuclei, the highest Z.
  double energy_scale() const;
  /// The oscillator length that belongs to energy_scale().
  double length_scale() const;
  /// About 1 / (lowest excitation energy), and 1 / (highest one-particle frequency).
  double relaxation_time() const;
  double shortest_time() const;

  bool operator==(const System&) const = default;
};

/// A system with its orbitals worked out, which for a well takes up to seconds. Every function that
/// takes a System does that afresh. Engine and start_group() also take a model, and then do not.
class Model;
using ModelPtr = std::shared_ptr<const Model>;
/// Throws InputError, naming the setting at fault.
ModelPtr model_of(const System& system);

/// Orbitals that alpha draws in, times a Jastrow factor.
struct TrialFunction {
  std::string jastrow =
      "pade";  ///< "pade", "flexible", "squeezed", "two-body", "hard-sphere", "periodic", "none"
  double alpha = 1;
  double beta = 0.4;  ///< for the Jastrow factors that have one
  /// The Jastrow factor's further parameters, then those of each part below.
  std::vector<double> coefficients;
  bool many_body = false;  ///< times a Jastrow factor with up to three-body terms
  bool backflow = false;   ///< the orbitals see positions that depend on all particles
  bool pairing = false;    ///< pairs of opposite spins may leave the filled orbitals

  /// "scaled" for the closed forms of a trap or an atom; "circular" for the sum of determinants
  /// that an angular momentum calls for; "mean-field" for those that are worked out for the system;
  /// "flexible" for these with coefficients; or "waves" in a periodic box. The weights or
  /// coefficients come last.
  std::string orbitals = "scaled";

  /// A neural network adds to the many-body factor, and to backflow if there is any.
  bool network = false;
  /// Its weights, which parameter_names() does not list. Without them it changes nothing.
  std::vector<float> weights{};

  /// The state of a sum of configurations that the coefficients add to, if not the system's own.
  std::optional<int> level{};

  bool has_scaled_orbitals() const { return orbitals == "scaled" || orbitals == "circular"; }
  bool moves_nodes() const {
    return backflow || pairing || orbitals == "flexible" || orbitals == "circular";
  }
  /// Whether it has any part with dozens of coefficients.
  bool has_parts() const { return many_body || backflow || pairing || orbitals == "flexible"; }
  /// Whether it is determinants of scaled orbitals times a Jastrow factor, and no more.
  bool has_closed_form() const {
    return !has_parts() && orbitals == "scaled" && jastrow != "squeezed";
  }
  /// Whether all particles may have to move at once. The system decides whether they do.
  bool moves_whole() const { return !has_closed_form(); }
};

/// Throws InputError, naming the setting at fault, unless the pair can be sampled.
void validate(const System& system, const TrialFunction& trial);

/// What is allowed but makes the results doubtful.
std::vector<std::string> cautions(const System& system, const TrialFunction& trial);

/// A starting point for the system; an empty `jastrow` picks the one that suits the interaction.
TrialFunction default_trial(const System& system, const std::string& jastrow = "");

/// The orbitals that suit the trial function's other parts.
std::string default_orbitals(const System& system, const TrialFunction& trial);

/// The trial function with as many coefficients as its parts take, all zero.
TrialFunction with_zero_coefficients(const System& system, TrialFunction trial);

/// The starting point of the most accurate trial function that there is for the system.
TrialFunction best_trial(const System& system);

/// The variational parameters as one list: alpha, beta if it is in use, then the coefficients.
std::vector<std::string> parameter_names(const System& system, const TrialFunction& trial);
std::vector<double> parameter_values(const TrialFunction& trial);
TrialFunction with_parameters(TrialFunction trial, const std::vector<double>& values);

}  // namespace driftwalk
