#include "trial/many_body_terms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "model/box.hpp"
#include "model/cloud.hpp"
#include "orbitals/filling.hpp"
#include "orbitals/states/dot_state.hpp"
#include "trial/nuclear_terms.hpp"

namespace driftwalk {
namespace {

static_assert(2 * std::max(kBoxPowers.scalars.back(), kBoxPowers.vectors.back()) <
              std::tuple_size_v<PairPolynomial>);

/// w^power (constant + linear w)
struct Binomial {
  int power;
  double constant;
  double linear;
};

/// Derivatives of one partner's share: of h along d, and of v along d and across it.
Binomial scalar_slope(int k, int sign) { return {k + sign, -k * (k + 1.0), k * (k + 1.0)}; }
Binomial vector_slope(int p, int sign) {
  return sign > 0 ? Binomial{p, 1.0 - p, 1.0 * p} : Binomial{p - 1, -1.0 * p, 1.0 + p};
}
Binomial vector_turn(int p) { return {p, 1, 0}; }

void add_product(double factor, const Binomial& f, const Binomial& g, PairPolynomial& to) {
  const int power = f.power + g.power;
  to[power] += factor * f.constant * g.constant;
  to[power + 1] += factor * (f.constant * g.linear + f.linear * g.constant);
  to[power + 2] += factor * f.linear * g.linear;
}

bool is_like(const FeatureSet& set, const Feature& f) {
  return f.channel >= 0 && set.channels[f.channel] && !set.is_blind;
}

/// For a term whose two features sum over the same partners.
void share_pairs(const Feature& f, const Feature& g, int dim, const FeaturePowers& powers,
                 ManyBodyTerm& term) {
  const int sign = powers.sign;
  using enum ManyBodyTerm::Kind;
  const ManyBodyTerm::Kind kind = term.kind;
  term.channel = f.channel;
  PairPolynomial& to = term.shared_pair;
  if (kind == scalars) add_product(4, scalar_slope(f.power, sign), scalar_slope(g.power, sign), to);
  if (kind == backflow) {
    add_product(2, scalar_slope(f.power, sign), vector_slope(g.power, sign), to);
    add_product(2 * term.balance, scalar_slope(f.power, sign), vector_slope(powers.balancing, sign),
                to);
  }
  if (kind == vectors) {
    add_product(4, vector_slope(f.power, sign), vector_slope(g.power, sign), to);
    add_product(4 * (dim - 1), vector_turn(f.power), vector_turn(g.power), to);
  }
}

}  // namespace

void FeatureSet::add(const std::string& name, OneBodyFeature feature, double scale) {
  for (Place& centre : feature.centres) {
    for (double& coordinate : centre) coordinate /= length;
  }
  const bool is_vector = feature.form >= OneBodyFeature::Form::linear;
  (is_vector ? vectors : scalars).push_back({name, -1, 0, scale});
  (is_vector ? own_vectors : own_scalars).push_back(feature);
}

void FeatureSet::add_cloud_features(const Model& model) {
  using enum OneBodyFeature::Form;
  const Cloud cloud = model.cloud();
  const double swell = swelling(model);
  double volume = 1;
  for (int d = 0; d < model.dim; ++d) volume *= swell * cloud.filled[d] * std::sqrt(model.dim);
  length = 3 * std::pow(volume / model.particles, 1.0 / model.dim);  // a few spacings
  Place weights{};
  for (int d = 0; d < model.dim; ++d)
    weights[d] = std::pow(length / (1.7 * swell * cloud.widths[d]), 2) / model.dim;
  add("t", {t, {cloud.centre}, weights});
  add("t2", {t_square, {cloud.centre}, weights});

  const Place& frequencies = cloud.frequencies;
  for (int d = 0; d < model.dim; ++d) {
    Place along{};
    along[d] = model.dim * weights[d];
    if (!cloud.mirrored[d]) add(fmt::format("s{}", "xyz"[d]), {odd, {cloud.centre}, along});
    if (std::count(frequencies.begin(), frequencies.begin() + d, frequencies[d]) > 0) continue;
    Place alike{};
    std::string name;
    for (int e = d; e < model.dim; ++e) {
      if (frequencies[e] != frequencies[d]) continue;
      alike[e] = 1;
      along[e] = along[d];
      name += "xyz"[e];
    }
    add(name, {linear, {cloud.centre}, alike}, std::sqrt(weights[d]));
    if (!cloud.is_harmonic && std::ssize(name) < model.dim)
      add(fmt::format("t{}", name), {t, {cloud.centre}, along});
  }
}

/// They tell the core, the valence shell and the tail apart.
void FeatureSet::add_nuclear_features(const std::vector<Nucleus>& nuclei) {
  using enum OneBodyFeature::Form;
  length = 1.5 * nuclear_length(highest_charge(nuclei));
  std::map<int, std::vector<Place>> by_charge;
  for (const Nucleus& nucleus : nuclei) by_charge[nucleus.charge].push_back(nucleus.place);
  for (const auto& [charge, centres] : by_charge) {
    for (const int reach : {1, 3, 9}) {  // in units of 1/Z
      if (reach == 9 && charge < 3) continue;
      const double weight = std::pow(length * charge / reach, 2);
      add(fmt::format("t{}z{}", reach, charge), {t, centres, {weight, weight, weight}});
      add(fmt::format("d{}z{}", reach, charge), {damped, centres, {weight, weight, weight}});
    }
  }
}

FeatureSet::FeatureSet(const Model& model)
    : powers(model.is_periodic() ? kBoxPowers : kOpenPowers) {
  const double n = model.particles;
  add("1", {OneBodyFeature::Form::one, {}});
  double neighbours = 0;  // within the features' reach, in a box
  if (model.is_periodic()) {
    const Box& box = box_of(model);
    length = std::min(box.cell.reach, (model.dim == 1   ? 8
                                       : model.dim == 2 ? 5
                                                        : 3.5) *
                                          box.spacing);
    // The fewer the particles, the more of backflow lies beyond the reach.
    if (takes_backflow(model) && model.dim > 1)
      stars = box.cell.stars(model.dim == 2 ? 10 : n > 30 ? 9 : 46);
    neighbours = box.density * ball(model.dim, length);
  } else {
    model.has_nuclei() ? add_nuclear_features(model.nuclei()) : add_cloud_features(model);
  }
  is_blind = is_spin_blind(model);
  if (model.up() > 1 || model.down() > 1) channels.push_back(true);
  if (model.up() > 0 && model.down() > 0 && !is_blind) channels.push_back(false);
  for (int c = 0; c < static_cast<int>(channels.size()); ++c) {
    const std::string partners = is_blind ? "all" : channels[c] ? "like" : "unlike";
    // The low powers reach across the cloud, so their sums grow with the number of particles.
    for (const int k : powers.scalars) {
      const double size = neighbours > 0 ? 1 + 4 * neighbours / (k * k) : k + n / (2 * k);
      scalars.push_back({fmt::format("h{}{}", k, partners), c, k, 1 / size});
    }
    for (const int p : powers.vectors) {
      const double size = neighbours > 0 ? 1.0 / p : 1 + n / std::pow(1 + p, 2);
      vectors.push_back({fmt::format("v{}{}", p, partners), c, p, 1 / size});
    }
  }
  for (std::size_t k = 0; k < channels.size() * stars.size(); ++k) {
    const std::size_t star = k % stars.size();
    const char* partners = channels[k / stars.size()] ? "like" : "unlike";
    vectors.push_back({fmt::format("k{}{}", star + 1, partners), -1, 0, 1 / n});
  }
}

std::vector<ManyBodyTerm> many_body_terms(const Model& model, const TrialFunction& trial) {
  using enum ManyBodyTerm::Kind;
  if (!trial.many_body && !trial.backflow) return {};
  const bool nuclei = model.has_nuclei();
  const FeatureSet set(model);
  const int hs = static_cast<int>(set.scalars.size()),
            vs = static_cast<int>(set.vectors.size() - set.stars.size() * set.channels.size());
  const int axes = static_cast<int>(set.own_vectors.size());
  const auto is_too_short = [&](const Feature& f) {
    return model.is_fermionic() && is_like(set, f) && f.power > set.powers.highest_of_like;
  };
  std::vector<ManyBodyTerm> terms;
  const auto add = [&](ManyBodyTerm::Kind kind, int a, int b) {
    const Feature& f = kind == vectors ? set.vectors[a] : set.scalars[a];
    const Feature& g = kind == scalars ? set.scalars[b] : set.vectors[b];
    if (is_too_short(f) || is_too_short(g)) return;
    // Around nuclei a term joins a pair with a nucleus, and stays bounded.
    if (nuclei && ((f.channel < 0) == (g.channel < 0) || (g.channel >= 0 && g.power == 0))) return;
    ManyBodyTerm term{kind, a, b, f.scale * g.scale,
                      fmt::format("{}_{}_{}", kind == backflow ? 'q' : 'u', f.name, g.name)};
    if (kind == backflow && is_like(set, g) && g.power > 0) {
      const int lowest = set.powers.balancing;
      if (g.power == lowest) return;
      term.balancing = b;
      while (set.vectors[term.balancing].power > lowest) --term.balancing;
      term.balance = -1.0 * g.power / lowest;
    }
    if (f.channel >= 0 && f.channel == g.channel) share_pairs(f, g, model.dim, set.powers, term);
    terms.push_back(term);
  };
  if (trial.many_body && !nuclei) {
    for (int a = 1; a < hs; ++a) {
      // Feature 1 times itself would repeat feature 2, its square, times the constant feature 0.
      for (int b = 0; b <= (a == 1 && !model.is_periodic() ? 0 : a); ++b) add(scalars, a, b);
    }
    for (int a = 0; a < vs; ++a) {
      for (int b = a < axes ? a : 0; b <= a; ++b) add(vectors, a, b);
    }
  }
  // Backflow acts on the polynomial part of the orbitals, which the lowest one lacks. Stretching
  // an axis would only scale the determinants.
  for (int a = 0; trial.backflow && takes_backflow(model) && a < hs; ++a) {
    for (int b = a == 0 ? axes : 0; b < (a == 0 ? std::ssize(set.vectors) : vs); ++b)
      add(backflow, a, b);
  }
  return terms;
}

}  // namespace driftwalk
