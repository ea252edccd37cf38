#include "orbitals/states/coulomb.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "system/interruption.hpp"

namespace driftwalk {
namespace {

/// In momentum space 1/r is ∫ dk, and exp(ikx) displaces the oscillators of p and of q by ik/2. The
/// integrand is even and smooth, so the midpoint rule is exact to rounding.
class CoulombElements {
 public:
  explicit CoulombElements(int highest)
      : points_(static_cast<int>((4 * std::sqrt(highest) + 10) / kStep)) {}

  /// ⟨a b| 1/r |c d⟩, where a and b have the Σ p and the Σ q of c and d.
  double between(CircularOrbital a, CircularOrbital b, CircularOrbital c, CircularOrbital d) {
    const auto [found, is_new] = elements_.try_emplace({a, b, c, d}, 0);
    if (!is_new) return found->second;
    const std::vector<double>&ac_p = displaced(a.p, c.p), &ac_q = displaced(a.q, c.q),
          &bd_p = displaced(b.p, d.p), &bd_q = displaced(b.q, d.q);
    for (int k = 0; k < points_; ++k)
      found->second += kStep * ac_p[k] * ac_q[k] * bd_p[k] * bd_q[k];
    return found->second;
  }

 private:
  static constexpr double kStep = 0.1;

  /// ⟨m|D(ik/2)|n⟩ without its power of i, which the other particle's cancels.
  const std::vector<double>& displaced(int m, int n) {
    const int low = std::min(m, n), gap = std::abs(m - n);
    std::vector<double>& values = displaced_[{low, gap}];
    for (auto k = std::ssize(values); k < points_; ++k) {
      const double x = std::pow((k + 0.5) * kStep / 2, 2);
      double before = 0, laguerre = 1;
      for (int j = 0; j < low; ++j) {
        before = std::exchange(laguerre,
                               ((2 * j + 1 + gap - x) * laguerre - (j + gap) * before) / (j + 1));
      }
      const double log_norm = std::lgamma(low + 1) - std::lgamma(low + gap + 1);
      values.push_back(laguerre * std::exp((log_norm + gap * std::log(x) - x) / 2));
    }
    return values;
  }

  int points_;
  std::map<std::array<int, 2>, std::vector<double>> displaced_;
  std::map<std::array<CircularOrbital, 4>, double> elements_;
};

}  // namespace

std::vector<Expansion> coulomb_matrix(const std::map<Filling, int>& numbers) {
  std::set<CircularOrbital> used;
  int highest = 0;
  for (const auto& [filling, number] : numbers) {
    for (const auto& [spin, orbital] : filling) {
      used.insert(orbital);
      highest = std::max(highest, orbital.p + orbital.q);
    }
  }
  CoulombElements elements(highest);
  std::vector<Expansion> rows(numbers.size());
  Filling rest, scattered;
  for (const auto& [filling, number] : numbers) {
    allow_interruption();
    std::map<int, double> row;
    for (auto c = filling.begin(); c != filling.end(); ++c) {
      for (auto d = c + 1; d != filling.end(); ++d) {
        rest = filling;
        int removal = annihilate(rest, *c);
        removal *= annihilate(rest, *d);
        for (const CircularOrbital& a : used) {
          const CircularOrbital b{c->orbital.p + d->orbital.p - a.p,
                                  c->orbital.q + d->orbital.q - a.q};
          if (!used.contains(b)) continue;
          scattered = rest;
          int sign = removal * create(scattered, {d->spin, b});
          sign *= create(scattered, {c->spin, a});
          const auto found = sign == 0 ? numbers.end() : numbers.find(scattered);
          if (found != numbers.end())
            row[found->second] += sign * elements.between(a, b, c->orbital, d->orbital);
        }
      }
    }
    for (const auto& [column, value] : row) rows[number].push_back({column, value});
  }
  return rows;
}

}  // namespace driftwalk
