#pragma once

#include <string>
#include <vector>

#include "wavefunction/jastrow/nuclear_cusp.hpp"
#include "wavefunction/jastrow/pade.hpp"
#include "wavefunction/jastrow/polynomial_terms.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// exp Σ_k c_k term_k, over the one-, two- and three-body terms of polynomial_terms().
template <class Point>
class PolynomialJastrow final : public Factor<Point> {
 public:
  using Real = typename Point::Real;
  using Mask = typename Point::Mask;
  using Term = PolynomialTerm;

  PolynomialJastrow(const System& system, const TrialFunction& trial)
      : terms_(polynomial_terms(system)),
        coefficients_(trial.coefficients),
        count_(system.particles),
        up_(system.up()),
        b_(polynomial_pair_length(system)),
        cloud2_(std::pow(polynomial_cloud_length(system), 2)),
        t_(count_),
        particles_(count_) {
    for (std::size_t k = 0; k < terms_.size(); ++k) {
      const auto [over, s, t_i, t_j] = terms_[k];
      const double c = coefficients_[k];
      if (over == Term::Over::particles) one_[t_i] = c;
      if (over == Term::Over::like_pairs) two_[1][s] = c;
      if (over == Term::Over::unlike_pairs) two_[0][s] = c;
      if (over == Term::Over::all_pairs) three_[s][t_j][t_i] = three_[s][t_i][t_j] = c;
    }
  }

  void reset(const Positions<Point>& x) override {
    for (int i = 0; i < count_; ++i) t_[i] = radius_variable(x[i]).value;
  }

  void at_current(const Positions<Point>& x, int i, Site<Point>& site) override {
    add_site<false>(x, i, x[i], site);
  }

  void at_proposal(const Positions<Point>& x, int i, const Point& y, Site<Point>& site) override {
    proposed_t_ = radius_variable(y).value;
    add_site<false>(x, i, y, site);
  }

  void accept(const Positions<Point>& /*x*/, int i, const Mask& accepted) override {
    t_[i] = select(accepted, proposed_t_, t_[i]);
  }

  void add_derivatives(const Positions<Point>& x, Derivatives<Point>& total) override {
    for (int i = 0; i < count_; ++i) {
      Site<Point> site{1, 0, Point::zero()};
      total.laplacian += add_site<true>(x, i, x[i], site);
      total.add_exponent_gradient(i, site.gradient);
    }
  }

  void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                           std::vector<ParameterTerms<Real>>& terms) override {
    const std::size_t first = terms.size();
    terms.resize(first + terms_.size(), {0, 0, 0});
    for (int i = 0; i < count_; ++i) {
      add_particle_terms(x[i], total.gradient[i], particles_[i], &terms[first]);
      for (int j = 0; j < i; ++j) add_pair_terms(x, total.gradient, i, j, &terms[first]);
    }
  }

  Real log_value(const Positions<Point>& x) override {
    Derivatives<Point> unused{0, {0, 0}, std::vector<Point>(count_, Point::zero()), false};
    std::vector<ParameterTerms<Real>> terms;
    add_parameter_terms(x, unused, terms);
    Real sum = 0;
    for (std::size_t k = 0; k < terms.size(); ++k) sum += coefficients_[k] * terms[k].slope;
    return sum;
  }

 private:
  /// s or t as a function of the vector v that it depends on: its gradient is `rate` v.
  struct Variable {
    Real value;
    Real rate;
    Real gradient2;
    Real laplacian;
  };

  /// A power u^k of such a variable. `kinetic` is -Σ(∇²/2 + ∇ln Ψ · ∇) u^k.
  struct Power {
    Real value;
    Real rate;
    Real kinetic;
  };
  struct ParticlePowers {
    Power of_t[Term::kMaxT + 1];
  };

  DRIFTWALK_INLINE Variable radius_variable(const Point& x) const {
    const Real r2 = square(x);
    const Real w = reciprocal(r2 + cloud2_);
    const Real t = r2 * w;
    const Real rate = 2 * cloud2_ * w * w;
    return {t, rate, rate * rate * r2, rate * fnma(t, 4, Point::kDim)};
  }

  DRIFTWALK_INLINE Variable pair_variable(const Point& d) const {
    const auto [r, over_r] = length(d);
    const Real w = reciprocal(r + b_);
    const Real slope = b_ * w * w;
    return {r * w, slope * over_r, slope * slope, slope * fma(over_r, Point::kDim - 1, -2 * w)};
  }

  /// Horner's rule with two derivatives.
  template <class Coefficient, int N>
  DRIFTWALK_INLINE static Radial<Real> horner(const Coefficient (&c)[N], const Real& u) {
    Radial<Real> p{fma(u, c[N - 1], c[N - 2]), c[N - 1], 0};
#pragma GCC unroll 8
    for (int k = N - 3; k >= 0; --k) {
      p = {fma(p.value, u, c[k]), fma(p.slope, u, p.value), fma(p.curvature, u, 2 * p.slope)};
    }
    return p;
  }

  /// Adds the terms of particle i, placed at y, and returns their Laplacian if it is asked for.
  template <bool with_laplacian>
  Real add_site(const Positions<Point>& x, int i, const Point& y, Site<Point>& site) const {
    const Variable t = radius_variable(y);
    Radial<Real> mixed[Term::kMaxMixedS + 1][Term::kMaxMixedT + 1];  // by powers of s and t_j
    for (const int k : {0, 2, 3}) {
      for (int q = 0; q <= Term::kMaxMixedT; ++q) mixed[k][q] = horner(three_[k][q], t.value);
    }
    Radial<Real> by_t = horner(one_, t.value);
    Point gradient = Point::zero();
    Real laplacian = 0;
    for (int j = 0; j < count_; ++j) {
      if (j == i) continue;
      const Point d = y - x[j];
      const Variable s = pair_variable(d);
      const Radial<Real> c0 = with_partner(mixed[0], t_[j]);
      const Radial<Real> c2 = with_partner(mixed[2], t_[j]);
      const Radial<Real> c3 = with_partner(mixed[3], t_[j]);
      const double* two = two_[(i < up_) == (j < up_) ? 1 : 0];
      const Real in_s[] = {c0.value, 0, c2.value + two[2], c3.value + two[3], two[4], two[5]};
      const Radial<Real> by_s = horner(in_s, s.value);
      const Real s2 = s.value * s.value;
      by_t.value += by_s.value;
      by_t.slope += fma(fma(c3.slope, s.value, c2.slope), s2, c0.slope);
      gradient = fma(d, by_s.slope * s.rate, gradient);
      if constexpr (with_laplacian) {
        const Real by_both = s.value * fma(s.value, 3 * c3.slope, 2 * c2.slope);
        by_t.curvature += fma(fma(c3.curvature, s.value, c2.curvature), s2, c0.curvature);
        laplacian += fma(by_s.curvature, s.gradient2, by_s.slope * s.laplacian) +
                     2 * by_both * s.rate * t.rate * dot(d, y);
      }
    }
    site.exponent += by_t.value;
    site.gradient += fma(y, by_t.slope * t.rate, gradient);
    return laplacian + fma(by_t.curvature, t.gradient2, by_t.slope * t.laplacian);
  }

  DRIFTWALK_INLINE static Radial<Real> with_partner(const Radial<Real> (&c)[3], const Real& t) {
    return {fma(fma(c[2].value, t, c[1].value), t, c[0].value),
            fma(fma(c[2].slope, t, c[1].slope), t, c[0].slope),
            fma(fma(c[2].curvature, t, c[1].curvature), t, c[0].curvature)};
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
    fill_powers(radius_variable(x), 1, dot(x, gradient), powers.of_t);
    for (int k = 0; k < Term::kMaxT; ++k) {
      out[k].slope += powers.of_t[terms_[k].t_i].value;
      out[k].energy_slope += powers.of_t[terms_[k].t_i].kinetic;
    }
  }

  void add_pair_terms(const Positions<Point>& x, const std::vector<Point>& gradient, int i, int j,
                      ParameterTerms<Real>* out) const {
    const Point d = x[i] - x[j];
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

  Real proposed_t_;
  std::vector<Term> terms_;
  std::vector<double> coefficients_;
  int count_;
  int up_;
  double b_;
  double cloud2_;
  double one_[Term::kMaxT + 1] = {};
  double two_[2][Term::kMaxS + 1] = {};  // unlike, like
  double three_[Term::kMaxMixedS + 1][Term::kMaxMixedT + 1][Term::kMaxMixedT + 1] = {};
  std::vector<Real> t_;
  std::vector<ParticlePowers> particles_;
};

/// The Padé factor times a polynomial one, and the nuclear cusp that an atom's scaled orbitals
/// miss.
struct Flexible {
  static constexpr const char* kName = "flexible";
  static constexpr bool kHasBeta = true;

  static std::vector<std::string> coefficient_names(const System& system) {
    std::vector<std::string> names;
    for (const PolynomialTerm& term : polynomial_terms(system)) names.push_back(term.name());
    return names;
  }

  static void validate(const System& system) {
    Pade::validate(system);
    if (is_spin_blind(system)) {
      throw InputError(
          "--jastrow flexible tells like spins from unlike ones, and a search could leave the "
          "total spin that --angular-momentum holds; use --trial best or --many-body instead");
    }
  }

  template <class Point>
  static void add_factors(const System& system, const TrialFunction& trial, Factors<Point>& to) {
    if constexpr (Point::kDim > 1) {
      Pade::add_factors(system, trial, to);
      to.emplace_back(new PolynomialJastrow<Point>(system, trial));
    }
    if constexpr (Point::kDim == 3) {
      if (has_nuclei(system) && trial.has_scaled_orbitals())
        to.emplace_back(new NuclearCusp<Point>(system, trial));
    }
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
