#pragma once

// The terms of the flexible Jastrow factor. They are powers of two bounded variables,
//   s = r_ij / (r_ij + b)   and   t = |x_i|² / (|x_i|² + R²).
// No term is linear in s, so the cusps stay as the Padé factor sets them.

#include <cmath>
#include <string>
#include <vector>

#include "model/model.hpp"

namespace driftwalk {

struct PolynomialTerm {
  enum class Over { particles, like_pairs, unlike_pairs, all_pairs };

  static constexpr int kMaxS = 5;       ///< highest power of s
  static constexpr int kMaxT = 4;       ///< highest power of t in a one-body term
  static constexpr int kMaxMixedS = 3;  ///< highest powers in a three-body term
  static constexpr int kMaxMixedT = 2;

  Over over;
  int s;  ///< the term is s^s t_i^t_i t_j^t_j, plus its mirror image if t_i ≠ t_j
  int t_i;
  int t_j;

  std::string name() const {
    using std::to_string;
    if (over == Over::particles) return "one_t" + to_string(t_i);
    if (over == Over::like_pairs) return "like_s" + to_string(s);
    if (over == Over::unlike_pairs) return "unlike_s" + to_string(s);
    return "three_s" + to_string(s) + "_t" + to_string(t_i) + to_string(t_j);
  }
};

/// The terms that the system has pairs for. Their order and the two lengths below give stored
/// coefficients their meaning: a different choice needs a Jastrow factor of another name.
inline std::vector<PolynomialTerm> polynomial_terms(const Model& model) {
  using Term = PolynomialTerm;
  using enum Term::Over;
  std::vector<Term> terms;
  for (int t = 1; t <= Term::kMaxT; ++t) terms.push_back({particles, 0, t, 0});
  for (int s = 2; s <= Term::kMaxS; ++s) {
    if (model.up() > 1 || model.down() > 1) terms.push_back({like_pairs, s, 0, 0});
    if (model.up() > 0 && model.down() > 0) terms.push_back({unlike_pairs, s, 0, 0});
  }
  for (int s = 0; s <= Term::kMaxMixedS && model.particles > 1; s += s == 0 ? 2 : 1) {
    for (int t_i = 1; t_i <= Term::kMaxMixedT; ++t_i) {
      for (int t_j = s == 0 ? 1 : 0; t_j <= t_i; ++t_j) terms.push_back({all_pairs, s, t_i, t_j});
    }
  }
  return terms;
}

/// b and R
inline double polynomial_pair_length(const Model& model) { return 2 * model.length_scale(); }
inline double polynomial_cloud_length(const Model& model) {
  return model.length_scale() * model.tuning().polynomial_cloud;
}

}  // namespace driftwalk
