#pragma once

// The terms of the many-body Jastrow factor and of backflow (docs/trial-functions.md).
//
// Each particle i has scalar features h and vector features v. In units of a length b, with
// d = x_i - x_j and w = 1/(1 + |d|), and with like and unlike partners j summed apart:
//
//   h: 1, t, t², Σ_j w^k (1 + k - k w)        v: x_i, Σ_j w^p d
//
// Here t = ρ²/(1 + ρ²), and ρ is x_i in units of the cloud's size. The Jastrow exponent is a sum of
// terms Σ_i h h' and Σ_i v · v', and backflow shifts particle i by a sum of terms h v. No feature
// has a cusp.
//
// The features, their order and scales, and the lengths from model/cloud.hpp give stored
// coefficients their meaning. Changing any of them needs a migration.

#include <array>
#include <string>
#include <vector>

#include "driftwalk/system.hpp"

namespace driftwalk {

inline constexpr int kMaxManyBodyParticles = 500;

inline constexpr std::array kScalarPowers{1, 2, 3, 5};     ///< k
inline constexpr std::array kVectorPowers{0, 1, 2, 3, 5};  ///< p
inline constexpr int kOneBodyScalars = 3;

/// The coefficients of a polynomial in w, long enough for the product of two features' slopes.
using PairPolynomial = std::array<double, 16>;

struct Feature {
  std::string name;
  int channel = -1;  ///< the partners that it sums over; -1 for none
  int power = 0;
  double scale = 1;  ///< brings it to about 1
};

struct FeatureSet {
  explicit FeatureSet(const System& system);

  double length;                            ///< b
  std::array<double, 3> over_cloud{};       ///< ρ² = Σ_d over_cloud[d] (x_d/b)²
  std::vector<bool> channels;               ///< true for like partners; only those that exist
  std::vector<std::array<double, 3>> axes;  ///< x_i is split where the trap's frequencies differ
  std::vector<Feature> scalars;             ///< the one-body ones, then channel by channel
  std::vector<Feature> vectors;
};

struct ManyBodyTerm {
  enum class Kind { scalars, vectors, backflow };

  Kind kind;
  int a;  ///< the first feature; a scalar in backflow
  int b;
  double scale;  ///< the term is this times the product of the features
  std::string name;

  /// Backflow between like spins must have no slope where they meet, or it would change their
  /// cusp. So the second feature is b, plus `balance` times this one.
  int balancing = 0;
  double balance = 0;

  /// What a pair adds to the term's Laplacian by being in both features, if they share a channel.
  /// For the Jastrow factor it counts once per pair; for backflow, once for each of the two
  /// particles, along d.
  int channel = -1;
  PairPolynomial shared_pair{};
};

/// Those of the parts that the trial function has, in the order of their coefficients. These come
/// after the Jastrow factor's own, and before those of pairing.
std::vector<ManyBodyTerm> many_body_terms(const System& system, const TrialFunction& trial);

/// How many of the coefficients are the Jastrow factor's own.
std::size_t simple_coefficients(const System& system, const TrialFunction& trial);

/// The trial function without its many-body factor, backflow and pairing.
TrialFunction simple_part(const System& system, TrialFunction trial);

}  // namespace driftwalk
