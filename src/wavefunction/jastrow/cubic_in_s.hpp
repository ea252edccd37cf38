#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "trial/polynomial_terms.hpp"
#include "wavefunction/jastrow/pair_jastrow.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The terms of the flexible factor that depend on a pair's s. They sum to s² h, where h is a cubic
/// in s whose two lowest coefficients are quadratics in t_i and t_j. With q = 1 - s and
/// d = x_i - x_j, s ∇_i s is q³ d / b².
template <class Scalar>
struct CubicInS {
  using Term = PolynomialTerm;
  static_assert(Term::kMaxS == 5 && Term::kMaxMixedS == 3 && Term::kMaxMixedT == 2);

  Scalar two[2][4] = {};       ///< [like][power of s in h]
  Scalar three[2][3][3] = {};  ///< [power of s in h][of t_i][of t_j]

  CubicInS(const std::vector<Term>& terms, const std::vector<double>& coefficients) {
    for (std::size_t k = 0; k < terms.size(); ++k) {
      const auto [over, s, t_i, t_j] = terms[k];
      const auto c = static_cast<Scalar>(coefficients[k]);
      if (over == Term::Over::like_pairs) two[1][s - 2] = c;
      if (over == Term::Over::unlike_pairs) two[0][s - 2] = c;
      if (over == Term::Over::all_pairs && s > 0)
        three[s - 2][t_j][t_i] = three[s - 2][t_i][t_j] = c;
    }
  }

  const Scalar* two_body(bool like) const { return two[like ? 1 : 0]; }

  /// The sum of |c| over a pair's terms with, or without, a power of t_i.
  double size(bool with_t) const {
    double sum = 0, by_spin[2] = {};
    for (int k = 0; k < 8 && !with_t; ++k) by_spin[k / 4] += std::abs(two[k / 4][k % 4]);
    for (const auto& power : three) {
      for (int k = with_t ? 3 : 0; k < (with_t ? 9 : 3); ++k) sum += std::abs(power[k / 3][k % 3]);
    }
    return sum + std::max(by_spin[0], by_spin[1]);
  }

  /// A quadratic in the partner's t.
  template <class Number>
  struct Quadratic {
    Number c0, c1, c2;

    template <class Argument>
    DRIFTWALK_INLINE Argument operator()(const Argument& t) const {
      return fma(fma(t, c2, c1), t, c0);
    }
  };

  /// A coefficient of h at a given t_i, and its derivatives by t_i.
  template <class Number>
  struct Coefficient {
    Quadratic<Number> value, by_t;
    Quadratic<Scalar> half_by_tt;
  };

  /// That of s^k in h, but for its two-body term.
  template <class Number>
  DRIFTWALK_INLINE Coefficient<Number> coefficient(int k, const Number& t) const {
    const auto& c = three[k];
    const Number u0 = fma(t, c[0][2], c[0][1]), u1 = fma(t, c[1][2], c[1][1]),
                 u2 = fma(t, c[2][2], c[2][1]);
    return {{u0 * t, fma(u1, t, c[1][0]), fma(u2, t, c[2][0])},
            {fma(t, c[0][2], u0), fma(t, c[1][2], u1), fma(t, c[2][2], u2)},
            {c[0][2], c[1][2], c[2][2]}};
  }

  /// h, where ∂(s² h)/∂s = s `slope` and ∂²(s² h)/∂s² = `curvature`.
  template <class Number>
  DRIFTWALK_INLINE static Radial<Number> cubic(const Number& s, const Number& h0, const Number& h1,
                                               Scalar h2, Scalar h3) {
    const Number u = fma(s, h3, h2), v = fma(u, s, h1), h = fma(v, s, h0);
    const Number du = fma(s, h3, u), dh = fma(du, s, v);
    const Number slope = fma(dh, s, h + h);
    return {h, slope, fma(fma(fma(s, h3, du), s + s, dh * 3), s, slope)};
  }
};

/// Sums those terms of one particle over its partners, as far as a move needs them.
template <class Vector, class Scalar, class Number = typename Vector::Real>
struct PartnerPolynomial {
  using Polynomial = CubicInS<Scalar>;

  Number value;
  Vector by_d;  ///< b² times the gradient at fixed t
  Number by_t;
  Number s_squared;
  typename Polynomial::template Coefficient<Number> h0, h1;

  DRIFTWALK_INLINE PartnerPolynomial(const Polynomial& polynomial, const Number& own_t)
      : value(0),
        by_d(Vector::zero()),
        by_t(0),
        s_squared(0),
        h0(polynomial.coefficient(0, own_t)),
        h1(polynomial.coefficient(1, own_t)) {}

  /// `two` are the two-body coefficients for this partner's spin.
  DRIFTWALK_INLINE void add(const Vector& d, const Number& s, const Number& t, const Scalar* two) {
    const Number q = Number(1) - s, s2 = s * s;
    const auto h = Polynomial::cubic(s, h0.value(t) + two[0], h1.value(t) + two[1], two[2], two[3]);
    value = fma(h.value, s2, value);
    by_t = fma(fma(h1.by_t(t), s, h0.by_t(t)), s2, by_t);
    by_d = fma(d, h.slope * (q * q * q), by_d);
    s_squared += s2;
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
