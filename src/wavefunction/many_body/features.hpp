#pragma once

// The features of trial/many_body_terms.hpp and their derivatives, all in units of its length.

#include <algorithm>
#include <vector>

#include "simd/matrix.hpp"
#include "trial/many_body_terms.hpp"
#include "wavefunction/many_body/feature_pairs.hpp"
#include "wavefunction/many_body/one_body_features.hpp"
#include "wavefunction/periodic/wave_features.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Something for each feature of each particle: [feature][particle].
template <class Scalar, class Vector>
struct FeatureTable {
  FeatureTable(const FeatureSet& set, int particles)
      : h(static_cast<int>(set.scalars.size()), particles),
        v(static_cast<int>(set.vectors.size()), particles) {}

  Table<Scalar> h;
  Table<Vector> v;
};

template <class Point, class Space>
class Features : public FeaturePairs<Point, Space> {
 public:
  using Real = typename Point::Real;
  using Values = FeatureTable<Real, Point>;
  using Matrix = Symmetric<Point>;
  using Slopes = FeatureTable<Point, typename Matrix::Elements>;
  static constexpr int kDim = Point::kDim;

  explicit Features(const Model& model)
      : Pairs(model),
        own_scalars_(static_cast<int>(set_.own_scalars.size())),
        own_vectors_(static_cast<int>(set_.own_vectors.size())),
        values_(set_, count_),
        laplacians_(set_, count_),
        slopes_(set_, count_) {
    if constexpr (Space::kHasWaves) waves_.reset(new WaveFeatures<Point>(model, set_));
  }

  int scalars() const { return static_cast<int>(set_.scalars.size()); }
  int vectors() const { return static_cast<int>(set_.vectors.size()); }
  /// The first ones, without the waves of a box, which only backflow takes.
  int local_vectors() const { return vector_index(channels(), 0); }

  const Values& values() const { return values_; }
  /// After differentiate(): the derivatives by the particle's own position, and the Laplacians
  /// over all positions.
  const Slopes& slopes() const { return slopes_; }
  const Values& laplacians() const { return laplacians_; }

  void evaluate(const Positions<Point>& x) {
    this->place(x);
    for (int i = 0; i < count_; ++i) evaluate_one_body(i);
    for (int c = 0; c < channels(); ++c) {
      for (int i = 0; i < count_; ++i) sum_values(i, c);
    }
    if constexpr (Space::kHasWaves) waves_->evaluate(x_, values_.v, laplacians_.v);
  }

  void differentiate() {
    for (int c = 0; c < channels(); ++c) {
      for (int i = 0; i < count_; ++i) {
        differentiate_scalars(i, c);
        differentiate_vectors(i, c);
      }
    }
  }

  /// Adds the gradient of Σ (weights · features), at fixed weights.
  void add_gradient(const Values& weights, Point* gradient) const {
    for (int i = 0; i < count_; ++i) {
      Point own = gradient[i];
      for (int a = 1; a < own_scalars_; ++a) own = fma(slopes_.h(a, i), weights.h(a, i), own);
      for (int b = 0; b < own_vectors_; ++b) own += Matrix::times(slopes_.v(b, i), weights.v(b, i));
      for (int c = 0; c < channels(); ++c) {
        for (int j = first(i, c), last = std::min(end(i, c), i); j < last; ++j) {
          const Point force = pair_force(weights, i, j, c);
          own += force;
          gradient[j] = gradient[j] - force;
        }
      }
      gradient[i] = own;
    }
    if constexpr (Space::kHasWaves) waves_->add_gradient(weights.v, gradient);
  }

  /// Sets column `column` of `to` to the rates at which particle i's features change when every
  /// particle j moves with velocity u[j].
  void rates(int i, const Point* u, Values& to, int column) const {
    for (int a = 0; a < own_scalars_; ++a) to.h(a, column) = dot(slopes_.h(a, i), u[i]);
    for (int b = 0; b < own_vectors_; ++b) to.v(b, column) = Matrix::times(slopes_.v(b, i), u[i]);
    for (int c = 0; c < channels(); ++c) {
      Sums sums;
      for (int j = first(i, c), last = end(i, c); j < last; ++j) {
        if (j == i) continue;
        const Partner p = partner(i, j);
        const Point relative = u[i] - u[j];
        const Real along = dot(p.d, relative);
        const Point bend = p.n * (along * p.decay);
        for (int a = 0; a < kScalars; ++a) sums.h[a] = fma(p.slope(a), along, sums.h[a]);
        for (int b = 0; b < kVectors; ++b) {
          const int power = kVectorPowers[b];
          sums.v[b] = fma(fma(bend, -power, relative), p.w[power], sums.v[b]);
        }
      }
      store(sums, c, to, column);
    }
    if constexpr (Space::kHasWaves) waves_->rates(i, u, to.v, column);
  }

  /// The Jacobian of the vectors y_i = Σ_a of_h(a, i) h + Σ_b of_v(b, i) v, at fixed weights:
  /// to(i · dim + α, j) is the gradient of y_iα by particle j.
  void jacobian(const Table<Point>& of_h, const Table<Real>& of_v, Table<Point>& to) const {
    for (int i = 0; i < count_; ++i) {
      Point own[kDim];
      for (int e = 0; e < kDim; ++e) {
        own[e] = Point::zero();
        for (int a = 1; a < own_scalars_; ++a) own[e] = fma(slopes_.h(a, i), of_h(a, i)[e], own[e]);
        for (int b = 0; b < own_vectors_; ++b) {
          for (int f = 0; f < kDim; ++f) {
            own[e][f] = fma(slopes_.v(b, i)[Matrix::index(e, f)],
                            of_v(b, i) * (1 / Matrix::weight(e, f)), own[e][f]);
          }
        }
      }
      for (int c = 0; c < channels(); ++c) {
        for (int j = first(i, c), last = end(i, c); j < last; ++j) {
          if (j == i) continue;
          const Partner p = partner(i, j);
          Real plain = 0, bent = 0;
          for (int b = 0; b < kVectors; ++b) {
            const Real term = of_v(vector_index(c, b), i) * p.w[kVectorPowers[b]];
            plain += term;
            bent = fma(term, kVectorPowers[b], bent);
          }
          Point left = p.n * -(bent * p.decay);
          for (int a = 0; a < kScalars; ++a)
            left = fma(of_h(scalar_index(c, a), i), p.slope(a), left);
          for (int e = 0; e < kDim; ++e) {
            Point row = p.d * left[e];
            row[e] += plain;
            own[e] += row;
            to(i * kDim + e, j) = Point::zero() - row;
          }
        }
      }
      for (int e = 0; e < kDim; ++e) to(i * kDim + e, i) = own[e];
    }
    if constexpr (Space::kHasWaves) waves_->add_jacobian(of_v, to);
  }

 private:
  using Pairs = FeaturePairs<Point, Space>;
  using Pairs::channels, Pairs::first, Pairs::end;
  using Pairs::set_, Pairs::space_, Pairs::count_, Pairs::x_, Pairs::pairs_;

  // With deduced types, GCC 12 reads these at run time, and the loops over them stay in memory.
  static constexpr std::array<int, 4> kScalarPowers = Space::kPowers.scalars;
  static constexpr std::array<int, 5> kVectorPowers = Space::kPowers.vectors;
  static constexpr int kSign = Space::kPowers.sign;
  static constexpr int kSlopeShift = kSign > 0 ? 2 : -1;
  static constexpr int kScalars = kScalarPowers.size();
  static constexpr int kVectors = kVectorPowers.size();
  static constexpr int kTop = std::max(kScalarPowers.back() + 2, kVectorPowers.back() + 1);

  /// With s = 1 - w, a partner adds w^k (1 + k s) to a scalar, whose gradient is slope() d, and
  /// w^p d to a vector, whose Jacobian is w^p (1 - p stretch n nᵀ). Note that stretch n =
  /// decay d.
  struct Partner {
    Point d;
    Point n;  // d/|d|
    Real s;
    Real decay;
    Real stretch;
    Real w[kTop + 1];  // its powers

    DRIFTWALK_INLINE Real slope(int a) const {
      const int k = kScalarPowers[a];
      return w[k + kSlopeShift] * (-k * (k + 1));
    }
  };

  /// Over the partners of one channel.
  struct Sums {
    Real h[kScalars];
    Point v[kVectors];

    DRIFTWALK_INLINE Sums() {
      for (Real& sum : h) sum = 0;
      for (Point& sum : v) sum = Point::zero();
    }
  };

  int scalar_index(int c, int a) const { return own_scalars_ + c * kScalars + a; }
  int vector_index(int c, int b) const { return own_vectors_ + c * kVectors + b; }

  DRIFTWALK_INLINE Partner partner(int i, int j) const {
    const auto& pair = pairs_(i, j);
    Partner p;
    p.d = space_.apart(x_[i], x_[j]);
    p.n = p.d * pair.over_r;
    p.s = 1 - pair.w;
    p.decay = Space::decay(pair.w);
    p.stretch = Space::stretch(pair.w);
    p.w[0] = 1;
    p.w[1] = pair.w;
    for (int k = 2; k <= kTop; ++k) p.w[k] = p.w[k / 2] * p.w[k - k / 2];
    return p;
  }

  DRIFTWALK_INLINE void store(const Sums& sums, int c, Values& to, int column) const {
    for (int a = 0; a < kScalars; ++a) to.h(scalar_index(c, a), column) = sums.h[a];
    for (int b = 0; b < kVectors; ++b) to.v(vector_index(c, b), column) = sums.v[b];
  }

  /// With their derivatives.
  void evaluate_one_body(int i) {
    for (int a = 0; a < own_scalars_; ++a) {
      const auto h = one_body_scalar(set_.own_scalars[a], x_[i]);
      values_.h(a, i) = h.value;
      slopes_.h(a, i) = h.slope;
      laplacians_.h(a, i) = h.laplacian;
    }
    for (int b = 0; b < own_vectors_; ++b) {
      const auto v = one_body_vector(set_.own_vectors[b], x_[i]);
      values_.v(b, i) = v.value;
      slopes_.v(b, i) = v.slope;
      laplacians_.v(b, i) = v.laplacian;
    }
  }

  void sum_values(int i, int c) {
    Sums sums;
    for (int j = first(i, c), last = end(i, c); j < last; ++j) {
      if (j == i) continue;
      const Partner p = partner(i, j);
      for (int a = 0; a < kScalars; ++a)
        sums.h[a] = fma(p.w[kScalarPowers[a]], fma(p.s, kScalarPowers[a], 1), sums.h[a]);
      for (int b = 0; b < kVectors; ++b) sums.v[b] = fma(p.d, p.w[kVectorPowers[b]], sums.v[b]);
    }
    store(sums, c, values_, i);
  }

  /// The gradient by particle i of what the pair adds to both particles' weighted features.
  DRIFTWALK_INLINE Point pair_force(const Values& weights, int i, int j, int c) const {
    const Partner p = partner(i, j);
    Real radial = 0;
    for (int a = 0; a < kScalars; ++a) {
      const int row = scalar_index(c, a);
      radial = fma(weights.h(row, i) + weights.h(row, j), p.slope(a), radial);
    }
    Point plain = Point::zero(), bent = Point::zero();
    for (int b = 0; b < kVectors; ++b) {
      const int row = vector_index(c, b), power = kVectorPowers[b];
      const Point difference = weights.v(row, i) - weights.v(row, j);
      plain = fma(difference, p.w[power], plain);
      bent = fma(difference, p.w[power] * power, bent);
    }
    return fma(p.d, fnma(dot(p.n, bent), p.decay, radial), plain);
  }

  // A partner's share has the same Laplacian by either of the two positions, hence the factors 2.

  void differentiate_scalars(int i, int c) {
    Point slope[kScalars];
    Real laplacian[kScalars];
    for (int a = 0; a < kScalars; ++a) {
      slope[a] = Point::zero();
      laplacian[a] = 0;
    }
    for (int j = first(i, c), last = end(i, c); j < last; ++j) {
      if (j == i) continue;
      const Partner p = partner(i, j);
      for (int a = 0; a < kScalars; ++a) {
        const int power = kScalarPowers[a] + kSlopeShift;
        slope[a] = fma(p.d, p.w[power], slope[a]);
        laplacian[a] = fma(p.w[power], fnma(p.stretch, power, kDim), laplacian[a]);
      }
    }
    for (int a = 0; a < kScalars; ++a) {
      const double factor = -kScalarPowers[a] * (kScalarPowers[a] + 1);
      slopes_.h(scalar_index(c, a), i) = slope[a] * factor;
      laplacians_.h(scalar_index(c, a), i) = laplacian[a] * (2 * factor);
    }
  }

  void differentiate_vectors(int i, int c) {
    using Elements = typename Matrix::Elements;
    Real plain[kVectors];
    Elements bent[kVectors];
    Point laplacian[kVectors];
    for (int b = 0; b < kVectors; ++b) {
      plain[b] = 0;
      bent[b] = Elements::zero();
      laplacian[b] = Point::zero();
    }
    for (int j = first(i, c), last = end(i, c); j < last; ++j) {
      if (j == i) continue;
      const Partner p = partner(i, j);
      Elements outer;  // stretch n nᵀ
      for (int d = 0; d < kDim; ++d) {
        for (int e = 0; e <= d; ++e) outer[Matrix::index(d, e)] = p.n[d] * p.stretch * p.n[e];
      }
      for (int b = 0; b < kVectors; ++b) {
        const int power = kVectorPowers[b];
        plain[b] += p.w[power];
        if (power == 0) continue;
        bent[b] = fma(outer, p.w[power], bent[b]);
        laplacian[b] =
            fma(p.n, p.w[power + kSign] * fma(p.stretch, power + kSign, -(kDim + 1)), laplacian[b]);
      }
    }
    for (int b = 0; b < kVectors; ++b) {
      Elements& slope = slopes_.v(vector_index(c, b), i);
      for (int d = 0; d < kDim; ++d) {
        for (int e = 0; e <= d; ++e) {
          const int k = Matrix::index(d, e);
          slope[k] =
              fma(bent[b][k], -kVectorPowers[b] * Matrix::weight(d, e), d == e ? plain[b] : 0);
        }
      }
      laplacians_.v(vector_index(c, b), i) = laplacian[b] * (2 * kVectorPowers[b]);
    }
  }

  int own_scalars_;
  int own_vectors_;
  Values values_;
  Values laplacians_;
  Slopes slopes_;
  std::unique_ptr<WaveFeatures<Point>> waves_;  // in a box
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
