#pragma once

#include <vector>

#include "model/model.hpp"
#include "wavefunction/orbitals/orbital_set.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The functions of a list of SlaterShell. It sets all of them, and all partials up to the highest.
template <class Point>
class SlaterFunctions final : public OrbitalSet<Point> {
 public:
  using Real = typename Point::Real;
  static_assert(Point::kDim == 3);

  explicit SlaterFunctions(const MeanField& field) : shells_(field.shells) {}

  void evaluate(const Point& q, int /*count*/, int /*lowest*/, int highest,
                View<Real> to) override {
    if (highest == 1) evaluate<1>(q, to);
    if (highest == 2) evaluate<2>(q, to);
    if (highest == 3) evaluate<3>(q, to);
  }

 private:
  static constexpr const Partials<3>& kNumbers = kPartials<3>;

  template <int Order>
  void evaluate(const Point& q, View<Real> to) const {
    constexpr int kCount = Partials<3>::start(Order + 1);
    Point d = q;
    Length<Real> distance{0, 0};
    const Place* centre = nullptr;
    int column = 0;
    for (const SlaterShell& shell : shells_) {
      if (centre == nullptr || *centre != shell.centre) {
        centre = &shell.centre;
        distance = length(d = q - Point::at(shell.centre));
      }
      Real f[kCount];
      radial_partials<Order>(shell, d, distance, f);
      if (shell.degree == 0) {
        for (int k = 0; k < kCount; ++k) to(k, column) = f[k];
      } else {
        if (shell.degree == 2) times_coordinate<kCount>(f, d, 0, {f, 1, 0});
#pragma GCC unroll 3
        for (int a = 0; a < 3; ++a) times_coordinate<kCount>(f, d, a, to.from(0, column + a));
      }
      column += shell.size();
    }
  }

  /// From D_j = (1/r d/dr)^j R, whose gradient is D_(j+1) d.
  template <int Order>
  DRIFTWALK_INLINE static void radial_partials(const SlaterShell& shell, const Point& d,
                                               const Length<Real>& distance, Real* to) {
    const double zeta = shell.exponent;
    const Real e = exp(distance.r * -zeta), w = distance.over_r;
    const Real first = e * w * -zeta, second = -(first * w * (w + zeta));
    Real radial[] = {e, first, second, first * w * w * fma(w, 3 * (w + zeta), zeta * zeta)};
    if (shell.degree == 0) {
      for (int j = 3; j > 0; --j) radial[j] = radial[j - 1] * (-zeta * zeta);
      radial[0] = e * fma(distance.r, zeta, 1);
    }
    to[0] = radial[0];
    for (int a = 0; a < 3; ++a) {
      to[1 + a] = radial[1] * d[a];
      for (int b = 0; Order > 1 && b <= a; ++b) {
        const int twice = kNumbers.next[1 + a][b];
        to[twice] = fma(radial[2] * d[a], d[b], a == b ? radial[1] : 0);
        for (int c = 0; Order > 2 && c <= b; ++c) {
          const Real crossed = (a == b ? d[c] : 0) + (a == c ? d[b] : 0) + (b == c ? d[a] : 0);
          to[kNumbers.next[twice][c]] = fma(radial[3] * d[a], d[b] * d[c], radial[2] * crossed);
        }
      }
    }
  }

  /// Leibniz's rule. It goes downwards, so that `to` may be `f`.
  template <int Count>
  DRIFTWALK_INLINE static void times_coordinate(const Real* f, const Point& d, int axis,
                                                View<Real> to) {
#pragma GCC unroll 10
    for (int k = Count - 1; k >= 0; --k) {
      const int order = kNumbers.orders[k][axis];
      to(k, 0) =
          order == 0 ? f[k] * d[axis] : fma(f[k], d[axis], f[kNumbers.lower[k][axis]] * order);
    }
  }

  std::vector<SlaterShell> shells_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
