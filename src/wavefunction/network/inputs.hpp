#pragma once

#include <numeric>
#include <vector>

#include "simd/precision.hpp"
#include "wavefunction/many_body/one_body_features.hpp"
#include "wavefunction/network/images.hpp"
#include "wavefunction/network/tensors.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// All that the network sees of the positions, in the features' unit of length. It is worked out
/// for a group of chains at once, and read for one chain at a time.
template <int Dim>
class NetworkInputs {
 public:
  using Point = GroupPoint<Dim>;
  using Floats = Pack<kGroupSize, float>;

  /// Of a function R(r) of the basis: R, R′/r and ∇²R.
  enum Order : int { kValue, kRate, kCurve };

  /// Particles i > j, for one chain.
  struct Pair {
    int i;
    int j;
    int channel;   ///< 0 for like spins, 1 for unlike
    float d[Dim];  ///< x_i - x_j
    const float* basis;

    DRIFTWALK_INLINE float at(Order order, int k) const {
      return basis[(order * kBasisSize + k) * kGroupSize];
    }
    /// The basis, summed with one row of weights for each of its functions.
    DRIFTWALK_INLINE Channels radial(Order order, const Channels* weights) const {
      Channels sum = weights[0] * at(order, 0);
      for (int k = 1; k < kBasisSize; ++k) sum = fma(weights[k], at(order, k), sum);
      return sum;
    }
    /// The derivative of radial(kValue) by its weights.
    DRIFTWALK_INLINE void add_slopes(const Channels& adjoint, Channels* to) const {
      for (int k = 0; k < kBasisSize; ++k) to[k] = fma(adjoint, at(kValue, k), to[k]);
    }
  };

  explicit NetworkInputs(const Model& model)
      : set_(model),
        count_(model.particles),
        scalars_(static_cast<int>(set_.own_scalars.size())),
        vectors_(static_cast<int>(set_.own_vectors.size())),
        x_(count_),
        own_(count_ * (scalars_ + Dim * vectors_) * kOwnSlots) {
    if (model.is_periodic()) images_.reset(new PairImages<Dim>(model, set_.length));
    for (int i = 0; i < count_; ++i) {
      for (int j = 0; j < i; ++j) {
        const int channel = !set_.is_blind && (i < model.up()) != (j < model.up()) ? 1 : 0;
        partners_.insert(partners_.end(), images_ ? images_->count() : 1, {i, j, channel});
      }
    }
    geometry_.resize(partners_.size());
    for (std::vector<int>& own : in_reach_) {
      own.resize(partners_.size());
      std::iota(own.begin(), own.end(), 0);
    }
  }

  double length() const { return set_.length; }
  int particles() const { return count_; }

  /// The pairs that count in this chain. In a box, two particles may form several.
  const std::vector<int>& pairs(int chain) const { return in_reach_[chain]; }
  bool has_each_pair_once() const { return !images_; }

  void evaluate(const Positions<Point>& x) {
    for (int i = 0; i < count_; ++i) {
      x_[i] = x[i] * (1 / set_.length);
      evaluate_own(i);
    }
    if (images_) return evaluate_images();
    for (std::size_t p = 0; p < partners_.size(); ++p)
      evaluate_pair(separation(x_[partners_[p].i], x_[partners_[p].j]), geometry_[p]);
  }

  DRIFTWALK_INLINE Pair pair(int p, int chain) const {
    const auto [i, j, channel] = partners_[p];
    Pair pair{i, j, channel, {}, floats(geometry_[p].basis[0][0]) + chain};
    for (int a = 0; a < Dim; ++a) pair.d[a] = floats(geometry_[p].d[a])[chain];
    return pair;
  }

  /// The features of a particle's own position that a component takes, and the row of the first.
  int features(int component) const { return component == 0 ? scalars_ : vectors_; }
  int first_row(int component) const {
    return network_rows::kOwnFeatures + (component == 0 ? 0 : scalars_);
  }
  /// `slot` is 0 for the value, 1 + axis for a derivative, and 1 + Dim for the Laplacian.
  DRIFTWALK_INLINE float own(int i, int component, int feature, int slot, int chain) const {
    return floats(own_[own_index(i, component, feature) + slot])[chain];
  }

 private:
  static constexpr int kOwnSlots = Dim + 2;

  struct Partners {
    int i;
    int j;
    int channel;
  };
  struct Geometry {
    Floats d[Dim];
    Floats basis[3][kBasisSize];
  };

  DRIFTWALK_INLINE static const float* floats(const Floats& pack) {
    return reinterpret_cast<const float*>(&pack);
  }

  DRIFTWALK_INLINE int own_index(int i, int component, int feature) const {
    const int before = component == 0 ? 0 : scalars_ + (component - 1) * vectors_;
    return (i * (scalars_ + Dim * vectors_) + before + feature) * kOwnSlots;
  }

  void evaluate_own(int i) {
    using Real = typename Point::Real;
    using Matrix = Symmetric<Point>;
    const auto keep = [&](int index, const Real& value, double scale) {
      own_[index] = as<float>(value * scale);
    };
    for (int f = 0; f < scalars_; ++f) {
      const auto h = one_body_scalar(set_.own_scalars[f], x_[i]);
      const int at = own_index(i, 0, f);
      keep(at, h.value, 1);
      for (int b = 0; b < Dim; ++b) keep(at + 1 + b, h.slope[b], 1);
      keep(at + 1 + Dim, h.laplacian, 1);
    }
    for (int f = 0; f < vectors_; ++f) {
      const auto v = one_body_vector(set_.own_vectors[f], x_[i]);
      const double scale = set_.vectors[f].scale;
      for (int a = 0; a < Dim; ++a) {
        const int at = own_index(i, 1 + a, f);
        keep(at, v.value[a], scale);
        for (int b = 0; b < Dim; ++b)
          keep(at + 1 + b, v.slope[Matrix::index(a, b)], scale / Matrix::weight(a, b));
        keep(at + 1 + Dim, v.laplacian[a], scale);
      }
    }
  }

  /// The powers are Fibonacci numbers, so each is the product of the two before it.
  static void evaluate_pair(const Point& d, Geometry& to) {
    static_assert(kBasisPowers == std::array{2, 3, 5, 8, 13, 21});
    const auto [r, over_r] = DRIFTWALK_ISA::length(d);
    const Floats rough = as<float>(r), w = reciprocal(rough + 1), s = rough * w, w2 = w * w;
    for (int a = 0; a < Dim; ++a) to.d[a] = as<float>(d[a]);
    Floats lower = w, power = w2;
    for (int k = 0; k < kBasisSize; ++k) {
      const auto n = static_cast<float>(kBasisPowers[k]);
      const Floats rate = power * w2 * (-n * (n + 1)), next = power * lower;
      to.basis[kValue][k] = power * fma(s, n, 1);
      to.basis[kRate][k] = rate;
      to.basis[kCurve][k] = rate * fnma(s, n + 2, Dim);
      lower = power;
      power = next;
    }
  }

  /// The same with w = 1 - r/reach. What would be too small for a float is 0.
  void evaluate_images() {
    using Real = typename Point::Real;
    const double scale = 1 / images_->reach();
    for (std::vector<int>& own : in_reach_) own.clear();
    for (int p = 0; p < std::ssize(partners_); ++p) {
      const Point d = images_->apart(x_[partners_[p].i], x_[partners_[p].j], p % images_->count());
      const Real s = root(square(d)) * scale, w = max(1 - s, 1e-14), over_w = reciprocal(w);
      Lanes shares;
      s.store(shares.data());
      for (int chain = 0; chain < kGroupSize; ++chain) {
        if (!(shares[chain] >= 1)) in_reach_[chain].push_back(p);
      }
      Geometry& to = geometry_[p];
      for (int a = 0; a < Dim; ++a) to.d[a] = as<float>(d[a]);
      Real lower = w, power = w * w;
      for (int k = 0; k < kBasisSize; ++k) {
        const int n = kBasisPowers[k];
        const Real rate = power * over_w * (-n * (n + 1) * scale * scale), next = power * lower;
        to.basis[kValue][k] = as<float>(power * fma(s, n, 1));
        to.basis[kRate][k] = as<float>(rate);
        to.basis[kCurve][k] = as<float>(rate * fnma(s * over_w, n - 1, Dim));
        lower = power;
        power = select(next > 1e-14, next, 0);
      }
    }
  }

  FeatureSet set_;
  std::unique_ptr<PairImages<Dim>> images_;  // null in open space
  std::array<std::vector<int>, kGroupSize> in_reach_;
  int count_;
  int scalars_;
  int vectors_;
  Positions<Point> x_;
  std::vector<Floats> own_;
  std::vector<Partners> partners_;
  std::vector<Geometry> geometry_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
