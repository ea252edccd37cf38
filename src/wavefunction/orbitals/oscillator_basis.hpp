#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "orbitals/filling.hpp"
#include "wavefunction/factor.hpp"
#include "wavefunction/orbitals/orbital_lines.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Oscillator orbitals Π_d h_n(s_d x_d) exp(-k_d² x_d²/2) with k_d² = α ω_d and s_d = √2 k_d.
/// The Hermite polynomials are scaled to h_n = He_n/n!, so that h_n' = h_(n-1): the gradient of
/// one orbital is another orbital, and needs no evaluation of its own.
template <class Point>
class OscillatorBasis {
 public:
  using Real = typename Point::Real;
  static constexpr int kDim = Point::kDim;

  OscillatorBasis(const System& system, const TrialFunction& trial) : alpha_(trial.alpha) {
    const auto filled = trap_orbitals(system, orbital_count(system));
    for (int d = 0; d < kDim; ++d) {
      k2_[d] = trial.alpha * system.frequency(d);
      scale_[d] = s_[d] = std::sqrt(2 * k2_[d]);
    }
    for (const QuantumNumbers& n : filled) add_orbital(n, filled);
    for (int i = 0; i < system.particles; ++i) {
      const int slot = i < system.up() ? i : i - system.up();
      const QuantumNumbers& n = filled[system.is_fermionic() ? slot : 0];
      for (int d = 0; d < kDim; ++d) {
        eigenvalue_ += k2_[d] * (2 * n[d] + 1);
        degrees_[d] += n[d];
      }
    }
    for (const int n : {system.is_fermionic() ? system.up() : 1, system.down()})
      lines_.emplace_back(std::span(filled).first(n));
    if (is_fitted()) round_ = 0;
    hermite_.resize((top_ + 3) * kDim);
    for (int n = 0; n <= top_; ++n) over_.push_back(1.0 / std::max(n, 1));
  }

  const double* weights() const { return weights_.data(); }

  /// Any scale of the polynomials gives the same determinants, but for a factor. Those of high
  /// degree are all but dependent unless it suits the cloud, which an interaction swells. Returns
  /// the logarithm of that factor.
  Real fit_to(const Positions<Point>& x) {
    Real gain = 0;
    for (int d = 0; d < kDim && is_fitted(); ++d) {
      Real spread = 0;
      for (const Point& position : x) spread = fma(position[d], position[d], spread);
      const Real ideal = (2 * degrees_[d] + static_cast<double>(x.size())) / (2 * k2_[d]);
      const Real ratio = root(max(min(ideal / spread, 1e4), 1e-8));
      scale_[d] = ratio * s_[d];
      gain = fma(log(ratio), degrees_[d], gain);
    }
    return gain;
  }

  DRIFTWALK_INLINE void add_envelope(const Point& x, int /*n*/, Site<Point>& site) const {
    const Point pull = stiffness(x);
    site.exponent = fnma(dot(pull, x), 0.5, site.exponent);
    site.gradient = site.gradient - pull;
  }

  void evaluate(const Point& x, int n, Real* row) {
    const Real* h = polynomials(x);
    for (int m = 0; m < n; ++m) {
      Real product = h[orbitals_[m].hermite[0]];
      for (int d = 1; d < kDim; ++d) product *= h[orbitals_[m].hermite[d]];
      row[m] = product;
    }
  }

  /// With `gradient_only`, the row and the sum's ratio may be left unset.
  template <bool gradient_only>
  DRIFTWALK_INLINE Site<Point> contract(const Point& x, int n, Real* row, const Real* column) {
    if constexpr (kDim == 2 && kNativeLanes > 1) {
      if (n == 3 && round_ >= n) return contract_shells<2, gradient_only>(x, row, column);
      if (n == 6 && round_ >= n) return contract_shells<3, gradient_only>(x, row, column);
      if (n == 10 && round_ >= n) return contract_shells<4, gradient_only>(x, row, column);
    }
    if constexpr (kDim == 2 && kNativeLanes > 1 && Real::kLanes == kGroupSize) {
      if (n == 21 && round_ >= n) return contract_shells<6, gradient_only>(x, row, column);
      if (n == 28 && round_ >= n) return contract_shells<7, gradient_only>(x, row, column);
    }
    if (n <= kMostSingly) return contract_singly(x, n, row, column);
    return contract_lines<gradient_only>(x, n, row, column);
  }

  DRIFTWALK_INLINE Real laplacian(const Positions<Point>& x) const {
    Real sum = 0;
    for (const Point& position : x) sum += square(stiffness(position));
    return sum - eigenvalue_;
  }

  /// The determinant of the polynomials is homogeneous, so α enters it as a constant factor.
  template <class Owner>
  ParameterTerms<Real> alpha_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                                   Owner& /*determinants*/) const {
    Real spread = 0;
    Real push = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      const Point pull = stiffness(x[i]);
      spread += dot(pull, x[i]);
      push += dot(pull, total.gradient[i]);
      for (int d = 0; d < kDim; ++d) push += k2_[d] / 2;
    }
    const double degree = std::accumulate(degrees_.begin(), degrees_.end(), 0.0);
    return {(degree - spread) * (0.5 / alpha_), -degree / (2 * alpha_ * alpha_),
            push * (1 / alpha_)};
  }

 private:
  struct Orbital {
    std::array<int, kDim> hermite;  // where its factors are among the polynomials
    std::array<int, kDim> lowered;  // the orbital that is its derivative; one past the last for 0
  };

  /// So few orbitals form lines too short to gain from.
  static constexpr int kMostSingly = 10;
  /// Below these sizes, the unfitted polynomials cost few digits.
  static constexpr int kMostPlainQuanta = 6, kMostPlainOrbitals = 28;

  bool is_fitted() const {
    return top_ > kMostPlainQuanta && std::ssize(orbitals_) > kMostPlainOrbitals;
  }

  void add_orbital(const QuantumNumbers& n, const std::vector<QuantumNumbers>& filled) {
    Orbital orbital{};
    double weight = 1;
    for (int d = 0; d < kDim; ++d) {
      QuantumNumbers lower = n;
      --lower[d];
      orbital.hermite[d] = n[d] * kDim + d;
      orbital.lowered[d] = std::find(filled.begin(), filled.end(), lower) - filled.begin();
      for (int q = 2; q <= n[d]; ++q) weight *= std::sqrt(q);
      top_ = std::max(top_, n[d]);
    }
    const int shell = n[0] + n[1];
    if (round_ == static_cast<int>(orbitals_.size()) && round_ == shell * (shell + 1) / 2 + n[1])
      ++round_;
    orbitals_.push_back(orbital);
    weights_.push_back(weight);
  }

  /// h_q along axis d is at q · kDim + d, from the h_(-1) = 0 on.
  DRIFTWALK_INLINE const Real* polynomials(const Point& x) {
    Real* h = hermite_.data() + kDim;
    const double* over = over_.data();
    const std::ptrdiff_t top = top_;
    for (int d = 0; d < kDim; ++d) {
      const Real z = x[d] * scale_[d];
      Real before = 1, last = z;
      h[d] = before;
      h[kDim + d] = last;
      for (std::ptrdiff_t q = 2; q <= top; ++q) {
        const Real next = fnma(z, last, before) * -over[q];
        before = last;
        h[q * kDim + d] = last = next;
      }
    }
    return h;
  }

  Site<Point> contract_singly(const Point& x, int n, Real* row, const Real* column) {
    evaluate(x, n, row);
    const int zero = static_cast<int>(orbitals_.size());
    row[zero] = 0;
    Site<Point> sum{column[0], 0, Point::zero()};
    for (int m = 1; m < n; ++m) {
      const Real c = column[m];
      sum.ratio = fma(row[m], c, sum.ratio);
      for (int d = 0; d < kDim; ++d) {
        sum.gradient[d] = fma(row[orbitals_[m].lowered[d]], c, sum.gradient[d]);
      }
    }
    for (int d = 0; d < kDim; ++d) sum.gradient[d] *= scale_[d];
    return sum;
  }

  template <bool gradient_only>
  Site<Point> contract_lines(const Point& x, int n, Real* row, const Real* column) {
    const OrbitalLines& lines = lines_[n == std::ssize(lines_[0].orbitals) ? 0 : 1];
    const Real* const h = polynomials(x);
    const int *orbital = lines.orbitals.data(), *length = lines.lengths.data();
    Site<Point> sum{0, 0, Point::zero()};
    for (std::ptrdiff_t c = 0; c < std::ssize(lines.lines_of_planes); ++c) {
      Real value = 0, by_x = 0, by_y = 0;
      for (std::ptrdiff_t b = 0, count = lines.lines_of_planes[c]; b < count; ++b) {
        const Real along_y = kDim > 1 ? h[b * kDim + 1] : Real(1);
        const Real across = kDim > 2 ? along_y * h[c * kDim + 2] : along_y;
        const int* const end = orbital + *length++;
        Real line = column[*orbital], slope = 0;
        if (!gradient_only) row[*orbital] = across;
        for (const Real* lower = h; ++orbital != end; lower += kDim) {
          const Real coefficient = column[*orbital];
          line = fma(lower[kDim], coefficient, line);
          slope = fma(lower[0], coefficient, slope);
          if (!gradient_only) row[*orbital] = lower[kDim] * across;
        }
        if (!gradient_only || kDim > 2) value = fma(line, along_y, value);
        by_x = fma(slope, along_y, by_x);
        if constexpr (kDim > 1) by_y = fma(line, h[(b - 1) * kDim + 1], by_y);
      }
      const Real along_z = kDim > 2 ? h[c * kDim + 2] : Real(1);
      sum.ratio = fma(value, along_z, sum.ratio);
      sum.gradient[0] = fma(by_x, along_z, sum.gradient[0]);
      if constexpr (kDim > 1) sum.gradient[1] = fma(by_y, along_z, sum.gradient[1]);
      if constexpr (kDim > 2) sum.gradient[2] = fma(value, h[(c - 1) * kDim + 2], sum.gradient[2]);
    }
    for (int d = 0; d < kDim; ++d) sum.gradient[d] *= scale_[d];
    return sum;
  }

  /// contract_lines() for the lowest `Shells` shells of a round 2D trap, unrolled into registers.
  template <int Shells, bool gradient_only>
  DRIFTWALK_INLINE Site<Point> contract_shells(const Point& x, Real* row,
                                               const Real* column) const {
    Site<Point> sum{0, 0, Point::zero()};
#pragma GCC unroll 2
    for (int lane = 0; lane < Real::kLanes; lane += kSliceLanes<Real::kLanes>)
      contract_slice<Shells, gradient_only>(cut(x, lane), row, column, lane, sum);
    return sum;
  }

  /// It sums over the orbitals with one quantum number b along y before it multiplies by h_b(y).
  template <int Shells, bool gradient_only, class Place, class Slice = typename Place::Real>
  DRIFTWALK_INLINE void contract_slice(const Place& x, Real* row, const Real* column, int lane,
                                       Site<Point>& sum) const {
    Place h[Shells];
    for (int d = 0; d < 2; ++d) {
      h[0][d] = 1;
      h[1][d] = x[d] * s_[d];
      for (int q = 2; q < Shells; ++q)
        h[q][d] = fnma(h[1][d], h[q - 1][d], h[q - 2][d]) * (-1.0 / q);
    }
    Slice value = 0;
    Place gradient = Place::zero();
#pragma GCC unroll 8
    for (int b = 0; b < Shells; ++b) {
      Slice line = 0, slope = 0;
#pragma GCC unroll 8
      for (int a = 0; a + b < Shells; ++a) {
        const int m = (a + b) * (a + b + 1) / 2 + b;
        const Slice c = cut(column[m], lane);
        if (!gradient_only) paste(h[a][0] * h[b][1], row[m], lane);
        line = a == 0 ? c : fma(h[a][0], c, line);
        if (a > 0) slope = a == 1 ? c : fma(h[a - 1][0], c, slope);
      }
      value = b == 0 ? line : fma(h[b][1], line, value);
      if (b + 1 < Shells) gradient[0] = b == 0 ? slope : fma(h[b][1], slope, gradient[0]);
      if (b > 0) gradient[1] = b == 1 ? line : fma(h[b - 1][1], line, gradient[1]);
    }
    if (!gradient_only) paste(value, sum.ratio, lane);
    for (int d = 0; d < 2; ++d) paste(gradient[d] * s_[d], sum.gradient[d], lane);
  }

  DRIFTWALK_INLINE Point stiffness(const Point& x) const {
    Point result;
    for (int d = 0; d < kDim; ++d) result[d] = x[d] * k2_[d];
    return result;
  }

  Point scale_;  // of the polynomials: s, unless they are fitted
  double alpha_;
  std::array<double, kDim> k2_{};
  std::array<double, kDim> s_{};
  std::array<double, kDim> degrees_{};  // of the polynomial part, along each axis
  double eigenvalue_ = 0;               // Σ k_d² (2 n_d + 1) over the particles
  int top_ = 0;                         // the highest quantum number
  int round_ = 0;                       // so many orbitals come in the order of a round 2D trap
  std::vector<Orbital> orbitals_;
  std::vector<OrbitalLines> lines_;  // of the up and the down determinant
  std::vector<double> weights_;
  std::vector<double> over_;
  std::vector<Real> hermite_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
