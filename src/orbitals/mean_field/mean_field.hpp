#pragma once

// Orbitals that suit any system, as combinations of a basis (docs/trial-functions.md): the
// one-body states of a well, or a self-consistent field around nuclei.
//
// Stored coefficients are changes to these orbitals. So the basis, the field, and the order and
// signs of the orbitals give them their meaning, and changing any of them needs a new
// System::recipe.

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "orbitals/configurations/configurations.hpp"
#include "orbitals/filling.hpp"
#include "system/confinement.hpp"
#include "system/pair_force.hpp"
#include "system/wells.hpp"

namespace driftwalk {

inline constexpr int kMostMeanFieldOrbitals = 100;

/// With d measured from the centre, and r = |d|, its functions are by degree:
///
///   0: (1 + ζr) exp(-ζr)        1: d exp(-ζr)        2: d_x d exp(-ζr)
///
/// None has a cusp; see kCuspHeight.
struct SlaterShell {
  Place centre;
  double exponent;
  int degree;

  int size() const { return degree == 0 ? 1 : 3; }
};

/// All orbitals share a factor 1 + h/(1 + c r) for each nucleus, whose logarithm has the slope -Z
/// there. It is nearly flat at another nucleus, and what it leaves of a 1s orbital is nearly one
/// function of a SlaterShell.
inline constexpr double kCuspHeight = 3;
inline double cusp_rate(const Nucleus& nucleus) { return nucleus.charge * (1 + 1 / kCuspHeight); }

/// A polynomial of the fifth degree in the distance from a knot, with the constant first.
using SplinePiece = std::array<double, 6>;

/// Functions of one coordinate.
struct AxisFunctions {
  /// Either in the normalised oscillator functions of scale · (x - centre),
  double centre = 0;
  double scale = 1;
  std::vector<Expansion> functions;

  /// or splines, which vanish smoothly at the first and the last knot.
  std::vector<double> knots{};
  std::vector<std::vector<SplinePiece>> pieces{};  ///< [interval][function]
};

/// How the particles share several wells.
struct Sharing {
  std::vector<double> populations;  ///< of each well
  /// The g of a factor exp(-g Σ (n - population)²), for the numbers n in the wells. It removes the
  /// other sharings from a function that the orbitals alone cannot hold to this one.
  double stiffness = 0;
  std::vector<std::vector<int>> rivals;  ///< other occupations that may turn out lower
  bool needs_hops = false;               ///< whether a walk may be slow to cross between the wells
};

struct Orbital {
  std::string label;
  double energy;
  int symmetry;  ///< only orbitals of one symmetry mix
  int twin;      ///< the first orbital that a rotation turns into this one
  bool is_core;
  Expansion expansion;  ///< in the basis
};

struct MeanField {
  /// The basis is either the functions of these shells, one after another,
  std::vector<SlaterShell> shells;
  /// or these products of one function for each axis.
  std::vector<AxisFunctions> axes;
  std::vector<QuantumNumbers> products;

  std::vector<Orbital> orbitals;  ///< orthonormal, by energy; many more than are filled
  int pairing_orbitals = 0;       ///< so many lie low enough to take pairs
  bool open_shell = false;
  /// The diagonal of the pairing matrix, if a pair is parted between wells; otherwise empty. The
  /// second orbital of each such pair comes after the filled ones.
  std::vector<double> amplitudes;
  Configurations configurations;  ///< if the system has any, they replace all of these orbitals

  std::vector<WellSite> wells;
  Sharing sharing;
  std::optional<double> escape;  ///< in a finite well, the least energy of a particle far away

  /// For each spin, places of equal weight in its density. Neighbours in the list are in the same
  /// well or shell, so that an even spread over it gives each its share of the particles.
  std::array<std::vector<Place>, 2> places;
  Cloud cloud;
  Scales scales{};  ///< of a well
  std::vector<std::string> cautions;
};

/// A potential's wells and the states of one particle in it, which serve every occupation.
struct Surveyed;

/// These take up to a few seconds. They throw InputError for a potential that holds no particle or
/// is not finite.
std::shared_ptr<const Surveyed> survey_wells(const System& system, const PairForce& force,
                                             const PotentialAt& potential);
MeanField solve_wells(const System& system, const PairForce& force, const Surveyed& survey);
/// Turns that into the field of a system with configurations.
void configure_wells(const System& system, const PairForce& force, const PotentialAt& potential,
                     const Surveyed& survey, MeanField& field);
/// That of the first recipe.
MeanField solve_in_oscillator_functions(const System& system, const PairForce& force,
                                        const PotentialAt& potential);
MeanField solve_nuclei(const System& system, const std::vector<Nucleus>& nuclei);

/// The series of a function's derivative, in the oscillator functions of scale · x.
Expansion oscillator_derivative(const Expansion& series, double scale);

/// How many functions of the basis are evaluated for these expansions.
int basis_size(const MeanField& field, const std::vector<Expansion>& expansions);

/// `count` indices, each as often as its weight says.
std::vector<std::size_t> even_draws(std::span<const double> weights, int count);

/// Whether either spin fills only part of a set of orbitals whose energies are this close.
bool ends_within_level(const System& system, const std::vector<Orbital>& orbitals, double close);

}  // namespace driftwalk
