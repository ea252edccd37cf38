#pragma once

// The terms of the many-body Jastrow factor and of backflow (docs/trial-functions.md).
//
// Each particle i has scalar features h and vector features v. In units of a length b, with
// d = x_i - x_j and w = 1/(1 + |d|), and with like and unlike partners j summed apart:
//
//   h: 1, t, t², Σ_j w^k (1 + k - k w)        v: x_i, Σ_j w^p d
//
// Here t = ρ²/(1 + ρ²), and ρ is x_i in units of the cloud's size. Other systems than the parabolic
// trap have further one-body features. The Jastrow exponent is a sum of terms Σ_i h h' and
// Σ_i v · v', and backflow shifts particle i by a sum of terms h v. No feature has a cusp.
//
// In a periodic box w = max(1 - |d|, 0), the only one-body feature is 1, and backflow has further
// vectors, which are sums of waves.
//
// The features, their order and scales, and the lengths from model/cloud.hpp give stored
// coefficients their meaning. Changing any of them needs a migration.

#include <array>
#include <string>
#include <vector>

#include "model/model.hpp"

namespace driftwalk {

inline constexpr int kMaxManyBodyParticles = 500;

struct FeaturePowers {
  std::array<int, 4> scalars;  ///< k
  std::array<int, 5> vectors;  ///< p
  int sign;                    ///< dw/dr = -w^(1 + sign)
  int balancing;               ///< the lowest p above 0
  int highest_of_like;         ///< like fermions seldom come so close that higher ones would count
};

inline constexpr FeaturePowers kOpenPowers{{1, 2, 3, 5}, {0, 1, 2, 3, 5}, 1, 1, 3};
inline constexpr FeaturePowers kBoxPowers{{2, 3, 5, 8}, {2, 3, 4, 6, 9}, -1, 2, 6};

/// The coefficients of a polynomial in w, long enough for the product of two features' slopes.
using PairPolynomial = std::array<double, 20>;

struct Feature {
  std::string name;
  int channel = -1;  ///< the partners that it sums over; -1 for none
  int power = 0;
  double scale = 1;  ///< brings it to about 1
};

/// A function of a particle's own position, summed over centres. With d measured from a centre in
/// units of b, ρ² = Σ weights d², and t = ρ²/(1 + ρ²).
struct OneBodyFeature {
  enum class Form {
    one,
    t,
    t_square,
    odd,     ///< ρ/√(1 + ρ²), with the sign of d, for weights along one axis
    linear,  ///< the vector with the components weights d
    damped   ///< the vector d/(1 + ρ²), for equal weights
  };

  Form form;
  std::vector<Place> centres;
  Place weights{};
};

struct FeatureSet {
  explicit FeatureSet(const Model& model);

  FeaturePowers powers;
  double length = 1;             ///< b
  bool is_blind = false;         ///< if true, all partners count as like, but may touch
  std::vector<bool> channels;    ///< true for like partners; only those that exist
  std::vector<Feature> scalars;  ///< the one-body ones, then channel by channel
  std::vector<Feature> vectors;
  std::vector<OneBodyFeature> own_scalars;  ///< what the one-body ones are
  std::vector<OneBodyFeature> own_vectors;
  std::vector<std::vector<Miller>> stars;  ///< of a box; each channel has a last vector for each

 private:
  void add_cloud_features(const Model& model);
  void add_nuclear_features(const std::vector<Nucleus>& nuclei);
  void add(const std::string& name, OneBodyFeature feature, double scale = 1);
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

/// Those of the parts that the trial function has, in the order of their coefficients.
std::vector<ManyBodyTerm> many_body_terms(const Model& model, const TrialFunction& trial);

}  // namespace driftwalk
