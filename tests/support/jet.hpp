#pragma once

// Automatic differentiation, for the reference evaluation.

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace driftwalk::reference {

/// A value with its first and second derivative along one coordinate.
struct Jet {
  long double v = 0;
  long double d = 0;
  long double dd = 0;
};

inline Jet operator+(Jet a, Jet b) { return {a.v + b.v, a.d + b.d, a.dd + b.dd}; }
inline Jet operator*(Jet a, Jet b) {
  return {a.v * b.v, a.d * b.v + a.v * b.d, a.dd * b.v + 2 * a.d * b.d + a.v * b.dd};
}
inline Jet operator*(long double a, Jet b) { return Jet{a} * b; }
inline Jet operator-(Jet a, Jet b) { return a + -1 * b; }
inline Jet apply(Jet x, long double f, long double df, long double ddf) {
  return {f, df * x.d, ddf * x.d * x.d + df * x.dd};
}
inline Jet operator/(Jet a, Jet b) {
  return a * apply(b, 1 / b.v, -1 / (b.v * b.v), 2 / (b.v * b.v * b.v));
}
inline Jet exp_of(Jet x) { return apply(x, std::exp(x.v), std::exp(x.v), std::exp(x.v)); }
inline Jet log_abs(Jet x) { return apply(x, std::log(std::abs(x.v)), 1 / x.v, -1 / (x.v * x.v)); }
inline Jet root(Jet x) {
  const long double r = std::sqrt(x.v);
  return apply(x, r, 0.5 / r, -0.25 / (r * x.v));
}
inline Jet power(Jet x, int n) { return n == 0 ? Jet{1} : x * power(x, n - 1); }

using Position = std::vector<Jet>;

inline Jet squared_distance(const Position& a, const Position& b) {
  Jet sum;
  for (std::size_t d = 0; d < a.size(); ++d) sum = sum + (a[d] - b[d]) * (a[d] - b[d]);
  return sum;
}
inline Jet squared_radius(const Position& a) { return squared_distance(a, Position(a.size())); }

inline Jet hermite(int n, Jet x) {
  Jet before, now{1};
  for (int k = 0; k < n; ++k) before = std::exchange(now, 2 * x * now - 2 * k * before);
  return now;
}

inline Jet determinant(std::vector<std::vector<Jet>> a) {
  Jet product{1};
  for (std::size_t k = 0; k < a.size(); ++k) {
    const auto pivot = std::max_element(a.begin() + k, a.end(), [&](const auto& p, const auto& q) {
      return std::abs(p[k].v) < std::abs(q[k].v);
    });
    if (pivot != a.begin() + k) product = -1 * product;
    std::swap(a[k], *pivot);
    product = product * a[k][k];
    for (std::size_t i = k + 1; i < a.size(); ++i) {
      const Jet factor = a[i][k] / a[k][k];
      for (std::size_t j = k; j < a.size(); ++j) a[i][j] = a[i][j] - factor * a[k][j];
    }
  }
  return product;
}

}  // namespace driftwalk::reference
