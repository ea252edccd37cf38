#pragma once

#include <vector>

#include "trial/polynomial_terms.hpp"
#include "wavefunction/factor.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// t of polynomial_terms.hpp, whose gradient is `rate` x.
template <class Real>
struct RadiusVariable {
  Real value;
  Real rate;

  template <class Point>
  DRIFTWALK_INLINE Real gradient2(const Point& x) const {
    return rate * rate * square(x);
  }
  DRIFTWALK_INLINE Real laplacian(int dim) const { return rate * fnma(value, 4, dim); }
};

template <class Point, class Real = typename Point::Real>
DRIFTWALK_INLINE RadiusVariable<Real> radius_variable(const Point& x, double cloud2) {
  const Real r2 = square(x);
  const Real w = reciprocal(r2 + cloud2);
  return {r2 * w, 2 * cloud2 * w * w};
}

/// The derivatives of a PolynomialJastrow with respect to its coefficients.
template <class Point>
class PolynomialParameters {
 public:
  using Real = typename Point::Real;

  explicit PolynomialParameters(const Model& model)
      : terms_(polynomial_terms(model)),
        up_(model.up()),
        b_(polynomial_pair_length(model)),
        cloud2_(std::pow(polynomial_cloud_length(model), 2)),
        particles_(model.particles) {}

  void append(const Positions<Point>& x, const std::vector<Point>& gradient,
              std::vector<ParameterTerms<Real>>& terms) {
    const std::size_t first = terms.size();
    terms.resize(first + terms_.size(), {0, 0, 0});
    for (int i = 0; i < static_cast<int>(x.size()); ++i) {
      add_particle_terms(x[i], gradient[i], particles_[i], &terms[first]);
      for (int j = 0; j < i; ++j) add_pair_terms(x, gradient, i, j, &terms[first]);
    }
  }

 private:
  using Term = PolynomialTerm;

  /// s or t, as a function of the vector v that it depends on: its gradient is `rate` v.
  struct Variable {
    Real value;
    Real rate;
    Real gradient2;
    Real laplacian;
  };

  /// A power u^k of a variable. `kinetic` is -Σ(∇²/2 + ∇ln Ψ · ∇) u^k.
  struct Power {
    Real value;
    Real rate;
    Real kinetic;
  };
  struct ParticlePowers {
    Power of_t[Term::kMaxT + 1];
  };

  DRIFTWALK_INLINE Variable pair_variable(const Point& d) const {
    const auto [r, over_r] = length(d);
    const Real w = reciprocal(r + b_);
    const Real slope = b_ * w * w;
    return {r * w, slope * over_r, slope * slope, slope * fma(over_r, Point::kDim - 1, -2 * w)};
  }

  /// The powers of u, which depends on `bodies` particles; `push` is v · ∇ln Ψ.
  template <int N>
  static void fill_powers(const Variable& u, double bodies, const Real& push, Power (&to)[N]) {
    const Real kinetic = -(bodies / 2 * u.laplacian + u.rate * push);
    Real below = 0;  // u^(k-2)
    to[0] = {1, 0, 0};
    for (int k = 1; k < N; ++k) {
      const Real slope = k * to[k - 1].value;
      to[k] = {to[k - 1].value * u.value, slope * u.rate,
               slope * kinetic - bodies / 2 * k * (k - 1) * below * u.gradient2};
      below = to[k - 1].value;
    }
  }

  void add_particle_terms(const Point& x, const Point& gradient, ParticlePowers& powers,
                          ParameterTerms<Real>* out) const {
    const RadiusVariable<Real> t = radius_variable(x, cloud2_);
    fill_powers({t.value, t.rate, t.gradient2(x), t.laplacian(Point::kDim)}, 1, dot(x, gradient),
                powers.of_t);
    for (int k = 0; k < Term::kMaxT; ++k) {
      out[k].slope += powers.of_t[terms_[k].t_i].value;
      out[k].energy_slope += powers.of_t[terms_[k].t_i].kinetic;
    }
  }

  void add_pair_terms(const Positions<Point>& x, const std::vector<Point>& gradient, int i, int j,
                      ParameterTerms<Real>* out) const {
    const Point d = separation(x[i], x[j]);
    const Real along_i = dot(d, x[i]);
    const Real along_j = dot(d, x[j]);
    Power of_s[Term::kMaxS + 1];
    fill_powers(pair_variable(d), 2, dot(d, gradient[i] - gradient[j]), of_s);
    const auto skipped = (i < up_) == (j < up_) ? Term::Over::unlike_pairs : Term::Over::like_pairs;
    for (std::size_t k = Term::kMaxT; k < terms_.size(); ++k) {
      const Term& term = terms_[k];
      if (term.over == skipped) continue;
      for (int mirror = 0; mirror < (term.t_i == term.t_j ? 1 : 2); ++mirror) {
        const Power& s = of_s[term.s];
        const Power& a = particles_[i].of_t[mirror == 0 ? term.t_i : term.t_j];
        const Power& b = particles_[j].of_t[mirror == 0 ? term.t_j : term.t_i];
        const Real both = a.value * b.value;
        const Real cross = fnma(a.value * b.rate, along_j, b.value * a.rate * along_i);
        const Real own = fma(a.kinetic, b.value, a.value * b.kinetic);
        out[k].slope = fma(s.value, both, out[k].slope);
        out[k].energy_slope += fnma(s.rate, cross, fma(s.kinetic, both, s.value * own));
      }
    }
  }

  std::vector<Term> terms_;
  int up_;
  double b_;
  double cloud2_;
  std::vector<ParticlePowers> particles_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
