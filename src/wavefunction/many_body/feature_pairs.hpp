#pragma once

#include <algorithm>

#include "simd/matrix.hpp"
#include "wavefunction/many_body/spaces.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The pairs that the Features are made of, by channel, and sums of polynomials in their w.
template <class Point, class Space>
class FeaturePairs {
 public:
  using Real = typename Point::Real;

  explicit FeaturePairs(const Model& model)
      : set_(model),
        space_(model, set_.length),
        count_(model.particles),
        up_(set_.is_blind ? count_ : model.up()),
        x_(count_),
        pairs_(count_, count_) {}

  const FeatureSet& set() const { return set_; }
  int particles() const { return count_; }
  const Positions<Point>& positions() const { return x_; }

  /// Σ of the channel's polynomial over all pairs.
  Real sum_over_pairs(const PairPolynomial (&polynomials)[2]) const {
    Real sum = 0;
    for (int c = 0; c < channels(); ++c) {
      for (int i = 0; i < count_; ++i) {
        for (int j = first(i, c), last = std::min(end(i, c), i); j < last; ++j)
          sum += polynomial_at(pairs_(i, j).w, polynomials[c]);
      }
    }
    return sum;
  }

  /// Adds, for each particle, Σ of the channel's polynomial times the direction from each partner.
  void add_along_pairs(const PairPolynomial (&polynomials)[2], Point* to) const {
    for (int c = 0; c < channels(); ++c) {
      for (int i = 0; i < count_; ++i) {
        for (int j = first(i, c), last = std::min(end(i, c), i); j < last; ++j) {
          const Pair& pair = pairs_(i, j);
          const Point term =
              space_.apart(x_[i], x_[j]) * (polynomial_at(pair.w, polynomials[c]) * pair.over_r);
          to[i] += term;
          to[j] = to[j] - term;
        }
      }
    }
  }

  /// to(channel, k) = Σ w^k over the pairs; given `u`, each times u_i - u_j along its direction.
  void sum_powers(const Point* u, Table<Real>& to) const {
    constexpr int kPowers = Space::kPairPowers;
    for (int c = 0; c < channels(); ++c) {
      for (int k = 0; k < kPowers; ++k) to(c, k) = 0;
      for (int i = 0; i < count_; ++i) {
        for (int j = first(i, c), last = std::min(end(i, c), i); j < last; ++j) {
          const Pair& pair = pairs_(i, j);
          Real term =
              u == nullptr ? Real(1) : dot(u[i] - u[j], space_.apart(x_[i], x_[j])) * pair.over_r;
          for (int k = 0; k < kPowers; ++k, term *= pair.w) to(c, k) += term;
        }
      }
    }
  }

 protected:
  struct Pair {
    Real w;
    Real over_r;
  };

  void place(const Positions<Point>& x) {
    for (int i = 0; i < count_; ++i) {
      x_[i] = x[i] * (1 / set_.length);
      for (int j = 0; j < i; ++j) {
        const auto [r, over_r] = length(space_.apart(x_[i], x_[j]));
        pairs_(i, j) = pairs_(j, i) = {Space::w_at(r), over_r};
      }
    }
  }

  int channels() const { return static_cast<int>(set_.channels.size()); }

  /// The partners of particle i in channel c are [first, end), less i itself.
  int first(int i, int c) const { return (i < up_) == set_.channels[c] ? 0 : up_; }
  int end(int i, int c) const { return (i < up_) == set_.channels[c] ? up_ : count_; }

  FeatureSet set_;
  Space space_;
  int count_;
  int up_;
  Positions<Point> x_;
  Table<Pair> pairs_;

 private:
  DRIFTWALK_INLINE static Real polynomial_at(const Real& w, const PairPolynomial& c) {
    return polynomial<Space::kPairPowers>(w, c.data());
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
