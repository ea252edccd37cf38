#include "model/many_body_terms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "model/cloud.hpp"
#include "model/filling.hpp"
#include "model/pairing.hpp"

namespace driftwalk {
namespace {

static_assert(2 * std::max(kScalarPowers.back() + 2, kVectorPowers.back() + 1) <
              std::tuple_size_v<PairPolynomial>);

/// w^power (constant + linear w)
struct Binomial {
  int power;
  double constant;
  double linear;
};

/// Derivatives of one partner's share: of h along d, and of v along d and across it.
Binomial scalar_slope(int k) { return {k + 1, -k * (k + 1.0), k * (k + 1.0)}; }
Binomial vector_slope(int p) { return {p, 1.0 - p, 1.0 * p}; }
Binomial vector_turn(int p) { return {p, 1, 0}; }

void add_product(double factor, const Binomial& f, const Binomial& g, PairPolynomial& to) {
  const int power = f.power + g.power;
  to[power] += factor * f.constant * g.constant;
  to[power + 1] += factor * (f.constant * g.linear + f.linear * g.constant);
  to[power + 2] += factor * f.linear * g.linear;
}

bool is_like(const FeatureSet& set, const Feature& f) {
  return f.channel >= 0 && set.channels[f.channel];
}

/// For a term whose two features sum over the same partners.
void share_pairs(const Feature& f, const Feature& g, int dim, ManyBodyTerm& term) {
  using enum ManyBodyTerm::Kind;
  const ManyBodyTerm::Kind kind = term.kind;
  term.channel = f.channel;
  PairPolynomial& to = term.shared_pair;
  if (kind == scalars) add_product(4, scalar_slope(f.power), scalar_slope(g.power), to);
  if (kind == backflow) {
    add_product(2, scalar_slope(f.power), vector_slope(g.power), to);
    add_product(2 * term.balance, scalar_slope(f.power), vector_slope(1), to);
  }
  if (kind == vectors) {
    add_product(4, vector_slope(f.power), vector_slope(g.power), to);
    add_product(4 * (dim - 1), vector_turn(f.power), vector_turn(g.power), to);
  }
}

}  // namespace

FeatureSet::FeatureSet(const System& system) {
  const std::array<double, 3> widths = free_widths(system);
  const double swell = swelling(system);
  const double n = system.particles;
  double volume = 1;
  for (int d = 0; d < system.dim; ++d) volume *= swell * widths[d] * std::sqrt(system.dim);
  length = 3 * std::pow(volume / n, 1.0 / system.dim);  // a few spacings of the particles
  for (int d = 0; d < system.dim; ++d)
    over_cloud[d] = std::pow(length / (1.7 * swell * widths[d]), 2) / system.dim;

  for (int d = 0; d < system.dim; ++d) {
    if (std::count(system.omega.begin(), system.omega.begin() + d, system.omega[d]) > 0) continue;
    std::array<double, 3>& axis = axes.emplace_back();
    Feature& feature = vectors.emplace_back();
    for (int e = d; e < system.dim; ++e) {
      axis[e] = system.omega[e] == system.omega[d] ? 1 : 0;
      if (axis[e] != 0) feature.name += "xyz"[e];
    }
    feature.scale = std::sqrt(over_cloud[d]);
  }
  scalars = {{"1"}, {"t"}, {"t2"}};
  if (system.up() > 1 || system.down() > 1) channels.push_back(true);
  if (system.up() > 0 && system.down() > 0) channels.push_back(false);
  for (int c = 0; c < static_cast<int>(channels.size()); ++c) {
    const std::string partners = channels[c] ? "like" : "unlike";
    // The low powers reach across the cloud, so their sums grow with the number of particles.
    for (const int k : kScalarPowers)
      scalars.push_back({fmt::format("h{}{}", k, partners), c, k, 1 / (k + n / (2 * k))});
    for (const int p : kVectorPowers)
      vectors.push_back(
          {fmt::format("v{}{}", p, partners), c, p, 1 / (1 + n / std::pow(1 + p, 2))});
  }
}

std::vector<ManyBodyTerm> many_body_terms(const System& system, const TrialFunction& trial) {
  using enum ManyBodyTerm::Kind;
  if (!trial.moves_whole()) return {};
  const FeatureSet set(system);
  const int hs = static_cast<int>(set.scalars.size()), vs = static_cast<int>(set.vectors.size());
  const int axes = static_cast<int>(set.axes.size());
  // Like fermions seldom come close, so that terms of the shortest range would only fit noise.
  const auto is_too_short = [&](const Feature& f) {
    return system.is_fermionic() && is_like(set, f) && f.power > 3;
  };
  std::vector<ManyBodyTerm> terms;
  const auto add = [&](ManyBodyTerm::Kind kind, int a, int b) {
    const Feature& f = kind == vectors ? set.vectors[a] : set.scalars[a];
    const Feature& g = kind == scalars ? set.scalars[b] : set.vectors[b];
    if (is_too_short(f) || is_too_short(g)) return;
    ManyBodyTerm term{kind, a, b, f.scale * g.scale,
                      fmt::format("{}_{}_{}", kind == backflow ? 'q' : 'u', f.name, g.name)};
    if (kind == backflow && is_like(set, g) && g.power > 0) {
      if (g.power == 1) return;
      term.balancing = b;
      while (set.vectors[term.balancing].power > 1) --term.balancing;
      term.balance = -g.power;
    }
    if (f.channel >= 0 && f.channel == g.channel) share_pairs(f, g, system.dim, term);
    terms.push_back(term);
  };
  if (trial.many_body) {
    for (int a = 1; a < hs; ++a) {
      for (int b = 0; b <= (a == 1 ? 0 : a); ++b) add(scalars, a, b);  // t t is t² 1
    }
    for (int a = 0; a < vs; ++a) {
      for (int b = a < axes ? a : 0; b <= a; ++b) add(vectors, a, b);
    }
  }
  // Backflow acts on the polynomial part of the orbitals, which the lowest one lacks. Stretching
  // an axis would only scale the determinants.
  for (int a = 0; trial.backflow && orbital_count(system) > 1 && a < hs; ++a) {
    for (int b = a == 0 ? axes : 0; b < vs; ++b) add(backflow, a, b);
  }
  return terms;
}

std::size_t simple_coefficients(const System& system, const TrialFunction& trial) {
  return trial.coefficients.size() - many_body_terms(system, trial).size() -
         pairing_terms(system, trial).size();
}

TrialFunction simple_part(const System& system, TrialFunction trial) {
  trial.coefficients.resize(simple_coefficients(system, trial));
  trial.many_body = trial.backflow = trial.pairing = false;
  return trial;
}

}  // namespace driftwalk
