#pragma once

#include <vector>

#include "simd/matrix.hpp"
#include "trial/layout.hpp"
#include "trial/nuclear_terms.hpp"
#include "wavefunction/whole_part.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The terms of model/nuclear_terms.hpp. For each kind of pair and each nucleus they are a list of
/// monomials s^k a_i^l a_j^m.
template <class Point>
class NuclearJastrow final : public WholePart<Point> {
 public:
  using Real = typename Point::Real;

  NuclearJastrow(const Model& model, const TrialFunction& trial)
      : nuclei_(model.nuclei()),
        count_(model.particles),
        up_(model.up()),
        pair_length_(nuclear_length(highest_charge(nuclei_))),
        own_(static_cast<int>(nuclei_.size()), count_),
        monomials_(2, static_cast<int>(nuclei_.size())) {
    const std::vector<NuclearTerm> terms = nuclear_terms(model, trial);
    const std::span coefficients = coefficients_of(Part::nuclear, model, trial);
    sums_.resize(terms.size());
    for (int index = 0; index < std::ssize(terms); ++index) {
      const NuclearTerm& term = terms[index];
      for (int n = 0; n < std::ssize(nuclei_); ++n) {
        if (nuclei_[n].charge != term.charge) continue;
        std::vector<Monomial>& list = monomials_(term.like, n);
        list.push_back({term.k, term.l, term.m, index, coefficients[index]});
        if (term.l != term.m) list.push_back({term.k, term.m, term.l, index, coefficients[index]});
      }
    }
  }

  Signed<Real> evaluate(const Positions<Point>& x, std::vector<Point>& gradient) override {
    x_ = x.data();
    place_electrons(nullptr);
    Real value = 0;
    for (int i = 1; i < count_; ++i) {
      for (int j = 0; j < i; ++j) {
        const Powers s(separation(x[i], x[j]), pair_length_, Point::zero());
        for (int n = 0; n < std::ssize(nuclei_); ++n) {
          const Powers &a = own_(n, i), &b = own_(n, j);
          Real by_s = 0, by_a = 0, by_b = 0;
          for (const auto& [k, l, m, term, c] : monomials_of(i, j, n)) {
            const Real both = a.value[l] * b.value[m] * c, pair = s.value[k] * c;
            value = fma(both, s.value[k], value);
            by_s = fma(both, s.slope[k], by_s);
            by_a = fma(pair * b.value[m], a.slope[l], by_a);
            by_b = fma(pair * a.value[l], b.slope[m], by_b);
          }
          gradient[i] += fma(a.direction, by_a, s.direction * by_s);
          gradient[j] += fma(b.direction, by_b, s.direction * -by_s);
        }
      }
    }
    return {value, 1};
  }

  Real laplacian() override {
    Real sum = 0;
    visit_monomials<false>(nullptr, sum);
    return sum;
  }

  void add_parameter_terms(const std::vector<Point>& gradient,
                           std::vector<ParameterTerms<Real>>& to) override {
    place_electrons(gradient.data());
    for (OwnTerm<Real>& sum : sums_) sum = {0, 0};
    Real unused = 0;
    visit_monomials<true>(gradient.data(), unused);
    for (const auto& [slope, operated] : sums_) to.push_back({slope, 0, operated * -0.5});
  }

 private:
  struct Monomial {
    int k;
    int l;
    int m;
    int term;
    double coefficient;
  };

  /// Of r/(r + b), with r = |d|.
  struct Powers {
    Point direction;
    Real value[kHighestNuclearPower + 1];
    Real slope[kHighestNuclearPower + 1];     // by r
    Real operated[kHighestNuclearPower + 1];  // ∇² + velocity · ∇

    Powers() = default;
    DRIFTWALK_INLINE Powers(const Point& d, double b, const Point& velocity) {
      const auto [r, over_r] = length(d);
      direction = d * over_r;
      const Real w = reciprocal(r + b), s = r * w, rate = w * w * b;
      const Real bend = rate * fma(over_r - w, 2, dot(velocity, direction));
      value[0] = 1;
      slope[0] = operated[0] = 0;
      for (int p = 1; p <= kHighestNuclearPower; ++p) {
        value[p] = value[p - 1] * s;
        slope[p] = value[p - 1] * rate * p;
        operated[p] = fma(value[p - 1], bend, slope[p - 1] * rate) * p;
      }
    }
  };

  const std::vector<Monomial>& monomials_of(int i, int j, int nucleus) const {
    return monomials_((i < up_) == (j < up_), nucleus);
  }

  /// Given `gradient`, that of ln Ψ, the drifts are those of L = ∇² + 2 gradient · ∇.
  void place_electrons(const Point* gradient) {
    for (int n = 0; n < std::ssize(nuclei_); ++n) {
      for (int i = 0; i < count_; ++i) {
        own_(n, i) = Powers(x_[i] - Point::at(nuclei_[n].place), nuclear_length(nuclei_[n].charge),
                            gradient == nullptr ? Point::zero() : gradient[i] * 2);
      }
    }
  }

  /// Adds each monomial and L of it to its term's sums, or else its Laplacian to `total`.
  template <bool by_term>
  void visit_monomials(const Point* gradient, Real& total) {
    Real sum = 0;
    for (int i = 1; i < count_; ++i) {
      for (int j = 0; j < i; ++j) {
        const Powers s(separation(x_[i], x_[j]), pair_length_,
                       by_term ? gradient[i] - gradient[j] : Point::zero());
        for (int n = 0; n < std::ssize(nuclei_); ++n) {
          const Powers &a = own_(n, i), &b = own_(n, j);
          const Real along_a = dot(s.direction, a.direction),
                     along_b = dot(s.direction, b.direction);
          for (const auto& [k, l, m, term, c] : monomials_of(i, j, n)) {
            const Real both = a.value[l] * b.value[m];
            const Real crossed =
                fnma(a.value[l] * b.slope[m], along_b, a.slope[l] * b.value[m] * along_a);
            const Real own = fma(a.operated[l], b.value[m], a.value[l] * b.operated[m]);
            const Real operated =
                fma(fma(s.operated[k], both, s.slope[k] * crossed), 2, s.value[k] * own);
            if constexpr (by_term) {
              sums_[term] = {fma(both, s.value[k], sums_[term].slope),
                             sums_[term].operated + operated};
            } else {
              sum = fma(operated, c, sum);
            }
          }
        }
      }
    }
    total += sum;
  }

  std::vector<Nucleus> nuclei_;
  int count_;
  int up_;
  double pair_length_;
  const Point* x_ = nullptr;
  Table<Powers> own_;                       // [nucleus][electron]
  Table<std::vector<Monomial>> monomials_;  // [like][nucleus]
  std::vector<OwnTerm<Real>> sums_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
