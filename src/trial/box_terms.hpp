#pragma once

// The terms of the Jastrow factor of a periodic box (docs/periodic-method.md). With
// ρ_k = Σ_i exp(i k · x_i), its exponent is
//
//   Σ_k (pair_k |ρ_k|² + Re(single_k ρ_k)) + Σ_pairs U(r).
//
// The terms, their order and their starts give stored coefficients their meaning. Changing any of
// them needs a migration.

#include <string>
#include <vector>

#include "model/box.hpp"
#include "system/radial_spline.hpp"

namespace driftwalk {

inline constexpr const char* kBoxJastrow = "periodic";
inline constexpr const char* kBoxOrbitals = "waves";

struct JastrowWave {
  Miller n;
  double pair = 0;
  std::complex<double> single = 0;
};

/// Adds its coefficient, times these shares, to some of the waves.
struct WaveTerm {
  std::string name;
  std::vector<int> waves;
  double pair = 0;
  std::complex<double> single = 0;
};

/// Of the distance from any core. Each has the value 0 and no slope at the cell's reach.
struct PairFunctions {
  RadialSpline start;
  std::vector<RadialSpline> terms;
};

struct BoxTerms {
  std::vector<JastrowWave> waves;  ///< at the start
  std::vector<WaveTerm> wave_terms;
  std::array<PairFunctions, 2> pairs;  ///< like, and unlike; without terms if there is no such pair

  /// The waves' first, and then the pairs'.
  std::vector<std::string> names() const;
};

/// Those of `--jastrow periodic`, and of `--jastrow none`, which has only the orbital of bosons.
BoxTerms box_terms(const Model& model);
BoxTerms bare_box_terms(const Model& model);

/// The next stars of waves, which the many-body factor brings.
BoxTerms further_stars(const Model& model);
bool has_further_stars(const Model& model, const TrialFunction& trial);

}  // namespace driftwalk
