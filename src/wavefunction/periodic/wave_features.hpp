#pragma once

#include "model/box.hpp"
#include "simd/matrix.hpp"
#include "simd/plane_waves.hpp"
#include "trial/many_body_terms.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The last vector features of a box, which give backflow its long range:
///
///   v_i = Σ_j Σ_k sin(k · (x_i - x_j)) k/|k|,
///
/// over the partners j of a channel and the waves k of a star. Each function does for them what its
/// namesake in Features does. Their slopes are left out, as no term multiplies them by a feature.
template <class Point>
class WaveFeatures {
 public:
  using Real = typename Point::Real;

  WaveFeatures(const Model& model, const FeatureSet& set)
      : channels_(set.channels),
        stars_(static_cast<int>(set.stars.size())),
        first_row_(static_cast<int>(set.vectors.size() - set.stars.size() * channels_.size())),
        bounds_{0, model.up(), model.particles},
        plane_waves_(box_of(model).cell, joined(set.stars), set.length),
        own_(model.particles, static_cast<int>(joined(set.stars).size())),
        densities_(2, static_cast<int>(joined(set.stars).size())) {
    for (int star = 0; star < stars_; ++star) {
      for (const Miller& n : set.stars[star]) {
        const Place k = displaced({}, set.length, box_of(model).cell.wave_vector(n));
        const double size = std::sqrt(inner(k, k));
        Wave& wave = waves_.emplace_back(Wave{star, size, displaced({}, 1 / size, k), {}});
        for (int a = 0; a < kDim; ++a) {
          for (int b = 0; b <= a; ++b) wave.bend[a][b] = k[a] * k[b] / size;
        }
      }
      ends_.push_back(count());
    }
  }

  /// Sets their rows of `values` and of `laplacians`.
  void evaluate(const Positions<Point>& x, Table<Point>& values, Table<Point>& laplacians) {
    for (int k = 0; k < count(); ++k) densities_(0, k) = densities_(1, k) = 0;
    for (int i = 0; i < particles(); ++i) {
      const Complex* waves = plane_waves_.at(x[i]);
      for (int k = 0; k < count(); ++k) densities_(spin_of(i), k) += own_(i, k) = waves[k];
    }
    for (int i = 0; i < particles(); ++i) {
      for (int c = 0; c < channels(); ++c) {
        const Complex *own = &own_(i, 0), *all = &densities_(partners_of(i, c), 0);
        for (int star = 0, k = 0; star < stars_; ++star) {
          const double size = waves_[k].size;
          Point sum = Point::zero();
          for (; k < ends_[star]; ++k) {
            const Real sine = fnma(own[k].re, all[k].im, own[k].im * all[k].re);
            for (int d = 0; d < kDim; ++d) sum[d] = fma(sine, waves_[k].along[d], sum[d]);
          }
          values(row(c, k - 1), i) = sum;
          laplacians(row(c, k - 1), i) = sum * (-2 * size * size);
        }
      }
    }
  }

  void add_gradient(const Table<Point>& weights, Point* gradient) const {
    for (int k = 0; k < count(); ++k) {
      const Point along = Point::at(waves_[k].along), vector = along * waves_[k].size;
      Complex pulls[2] = {0, 0};  // on the partners of each spin
      for (int i = 0; i < particles(); ++i) {
        Real sum = 0;
        for (int c = 0; c < channels(); ++c) {
          const Real weight = dot(weights(row(c, k), i), along);
          const Complex pull{own_(i, k).re * weight, own_(i, k).im * weight};
          pulls[partners_of(i, c)] += pull;
          sum += overlap(pull, densities_(partners_of(i, c), k));
        }
        gradient[i] = fma(vector, sum, gradient[i]);
      }
      for (int j = 0; j < particles(); ++j)
        gradient[j] = fma(vector, -overlap(pulls[spin_of(j)], own_(j, k)), gradient[j]);
    }
  }

  void rates(int i, const Point* u, Table<Point>& to, int column) const {
    clear(to, column);
    for (int k = 0; k < count(); ++k) {
      const Point along = Point::at(waves_[k].along);
      const Real own = dot(u[i], along);
      for (int c = 0; c < channels(); ++c) {
        Real sum = 0;
        for (int j = bounds_[partners_of(i, c)]; j < bounds_[partners_of(i, c) + 1]; ++j)
          sum = fma(own - dot(u[j], along), overlap(own_(i, k), own_(j, k)), sum);
        to(row(c, k), column) += along * (sum * waves_[k].size);
      }
    }
  }

  /// The weights are the same for all particles, so a pair has one block for both of its orders.
  void add_jacobian(const Table<Real>& of_v, Table<Point>& to) {
    weights_.resize(count());
    for (int c = 0; c < channels(); ++c) {
      for (int k = 0; k < count(); ++k) weights_[k] = of_v(row(c, k), 0);
      for (int i = 1; i < particles(); ++i) {
        const int spin = partners_of(i, c);
        for (int j = bounds_[spin]; j < std::min(bounds_[spin + 1], i); ++j) {
          Point block[kDim];
          for (Point& line : block) line = Point::zero();
          for (int k = 0; k < count(); ++k) {
            const Real share = overlap(own_(i, k), own_(j, k)) * weights_[k];
            for (int a = 0; a < kDim; ++a) {
              for (int b = 0; b <= a; ++b)
                block[a][b] = fma(share, waves_[k].bend[a][b], block[a][b]);
            }
          }
          for (int a = 0; a < kDim; ++a) {
            for (int b = a + 1; b < kDim; ++b) block[a][b] = block[b][a];
            for (const auto& [one, other] : {std::pair{i, j}, {j, i}}) {
              to(one * kDim + a, one) += block[a];
              to(one * kDim + a, other) = to(one * kDim + a, other) - block[a];
            }
          }
        }
      }
    }
  }

 private:
  static constexpr int kDim = Point::kDim;

  struct Wave {
    int star;
    double size;
    Place along;
    double bend[kDim][kDim];  // size · along alongᵀ, below the diagonal
  };

  static std::vector<Miller> joined(const std::vector<std::vector<Miller>>& stars) {
    std::vector<Miller> all;
    for (const std::vector<Miller>& star : stars) all.insert(all.end(), star.begin(), star.end());
    return all;
  }

  /// Re(a b*)
  DRIFTWALK_INLINE static Real overlap(const Complex& a, const Complex& b) {
    return fma(a.re, b.re, a.im * b.im);
  }

  int count() const { return static_cast<int>(waves_.size()); }
  int channels() const { return static_cast<int>(channels_.size()); }
  int particles() const { return bounds_[2]; }
  int spin_of(int i) const { return i < bounds_[1] ? 0 : 1; }
  int partners_of(int i, int c) const { return channels_[c] ? spin_of(i) : 1 - spin_of(i); }
  int row(int c, int k) const { return first_row_ + c * stars_ + waves_[k].star; }

  void clear(Table<Point>& table, int column) const {
    for (int b = 0; b < stars_ * channels(); ++b) table(first_row_ + b, column) = Point::zero();
  }

  std::vector<bool> channels_;
  int stars_;
  int first_row_;
  std::array<int, 3> bounds_;  // of the spins
  std::vector<Wave> waves_;
  std::vector<int> ends_;      // of each star among them
  std::vector<Real> weights_;  // scratch, for each wave
  PlaneWaves<kDim> plane_waves_;
  Table<Complex> own_;        // [particle][wave]
  Table<Complex> densities_;  // [spin][wave]
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
