#pragma once

#include <cmath>
#include <vector>

#include "trial/layout.hpp"
#include "wavefunction/factor.hpp"
#include "wavefunction/many_body/features.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A table of numbers, points or matrices, with a column for each of their components.
template <class T>
View<Pack<kGroupSize>> flat(const Table<T>& table) {
  return table.template view<Pack<kGroupSize>>();
}

/// The coefficients of the terms of one kind, as a matrix over their two features.
///
/// Each term's parameter θ has O = ∂lnΨ/∂θ, and ∂E_L/∂θ = -L O/2 with L = Σ_i (∇_i² + 2 ∇_i lnΨ ·
/// ∇_i). Like any Laplacian, L obeys L(f g) = f Lg + g Lf + 2 Σ_i ∇_i f · ∇_i g.
template <class Real>
struct TermMatrix {
  TermMatrix(const Model& model, const TrialFunction& trial, ManyBodyTerm::Kind kind, int rows,
             int columns)
      : matrix(rows, columns),
        slopes(rows, columns),
        drifts(rows, columns),
        shifts(rows, columns),
        pair_powers(2, kPowers) {
    const std::vector<ManyBodyTerm> all = many_body_terms(model, trial);
    const std::span coefficients = coefficients_of(Part::many_body, model, trial);
    for (std::size_t k = 0; k < all.size(); ++k) {
      const ManyBodyTerm& term = all[k];
      if (term.kind != kind) continue;
      terms.push_back(term);
      const double c = coefficients[k] * term.scale;
      matrix(term.a, term.b) += c;
      matrix(term.a, term.balancing) += c * term.balance;
      if (kind != ManyBodyTerm::Kind::backflow) matrix(term.b, term.a) += c;
      for (int p = 0; term.channel >= 0 && p < kPowers; ++p)
        shared_pair[term.channel][p] += c * term.shared_pair[p];
    }
  }

  /// From the tables below. `length` is the features' unit.
  void add_parameter_terms(double length, std::vector<ParameterTerms<Real>>& to) const {
    for (const ManyBodyTerm& term : terms) {
      Real operated = entry(drifts, term);
      for (int p = 0; term.channel >= 0 && p < kPowers; ++p) {
        if (term.shared_pair[p] != 0)
          operated = fma(pair_powers(term.channel, p), term.shared_pair[p], operated);
      }
      to.push_back(
          {entry(slopes, term) * term.scale, term.kind == ManyBodyTerm::Kind::backflow ? NAN : 0,
           operated * (-term.scale / (2 * length * length)), entry(shifts, term) * term.scale});
    }
  }

  /// From the table of slopes alone.
  void add_slopes(std::vector<ParameterTerms<Real>>& to) const {
    for (const ManyBodyTerm& term : terms)
      to.push_back({entry(slopes, term) * term.scale, NAN, NAN, NAN});
  }

  DRIFTWALK_INLINE static Real entry(const Table<Real>& table, const ManyBodyTerm& term) {
    return fma(table(term.a, term.balancing), term.balance, table(term.a, term.b));
  }

  static constexpr int kPowers = std::tuple_size_v<PairPolynomial>;

  std::vector<ManyBodyTerm> terms;
  Table<double> matrix;  ///< for the Jastrow factor symmetric, so that the terms are h·matrix·h/2
  PairPolynomial shared_pair[2] = {};  ///< of all terms together, by channel

  Table<Real> slopes;       ///< O
  Table<Real> drifts;       ///< L O, without the shared pairs
  Table<Real> shifts;       ///< see ParameterSample
  Table<Real> pair_powers;  ///< from Features::sum_powers()
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
