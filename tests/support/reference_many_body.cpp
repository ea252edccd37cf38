#include "support/reference_many_body.hpp"

#include <map>
#include <string>
#include <utility>

#include "model/cloud.hpp"
#include "orbitals/filling.hpp"
#include "support/reference.hpp"
#include "support/reference_network.hpp"
#include "support/reference_orbitals.hpp"
#include "trial/layout.hpp"
#include "trial/many_body_terms.hpp"

namespace driftwalk::reference {
namespace {

/// By name. A scalar has one component.
using NamedFeatures = std::map<std::string, Position>;

/// `x` is in units of the features' length.
NamedFeatures features_of(const System& system, const FeatureSet& set,
                          const std::vector<Position>& x, int i) {
  NamedFeatures features;
  for (std::size_t k = 0; k < set.own_scalars.size(); ++k)
    features[set.scalars[k].name] = one_body_feature(set.own_scalars[k], x[i]);
  for (std::size_t k = 0; k < set.own_vectors.size(); ++k)
    features[set.vectors[k].name] = one_body_feature(set.own_vectors[k], x[i]);
  for (const bool like : {true, false}) {
    for (const int k : {0, 1, 2, 3, 5}) {
      const std::string name = std::to_string(k) + (like ? "like" : "unlike");
      Position& h = features["h" + name] = Position(1);
      Position& v = features["v" + name] = Position(system.dim);
      for (int j = 0; j < system.particles; ++j) {
        if (j == i || ((i < system.up()) == (j < system.up())) != like) continue;
        const Jet w = Jet{1} / (Jet{1} + root(squared_distance(x[i], x[j])));
        const Jet weight = power(w, k);
        h[0] = h[0] + weight * (Jet{1} + k * (Jet{1} - w));
        for (int d = 0; d < system.dim; ++d) v[d] = v[d] + weight * (x[i][d] - x[j][d]);
      }
    }
  }
  return features;
}

/// Normalised, without its Gaussian.
Jet polynomial_orbital(const System& system, const QuantumNumbers& n, const Position& q) {
  Jet product{1};
  for (int d = 0; d < system.dim; ++d) {
    product = 1 / std::sqrt(std::pow(2, n[d]) * std::tgamma(n[d] + 1)) * product *
              hermite(n[d], std::sqrt(system.omega[d]) / swelling(modelled(system)) * q[d]);
  }
  return product;
}

/// ⟨to| Σ_d (a_d†)² |from⟩
double raised_twice(const QuantumNumbers& to, const QuantumNumbers& from) {
  double sum = 0;
  for (int d = 0; d < 3; ++d) {
    QuantumNumbers n = from;
    double amplitude = 1;
    for (int time = 0; time < 2; ++time) amplitude *= std::sqrt(++n[d]);
    if (n == to) sum += amplitude;
  }
  return sum;
}

using Elements = std::map<std::pair<int, int>, double>;

/// Adds c times the term `name`: lambda_LEVEL, lambda_LEVEL_split or lambda_LEVEL_LOWER.
void add_pairing_term(const System& system, const std::vector<QuantumNumbers>& orbitals,
                      const std::string& name, double c, Elements& lambda) {
  const auto members_of = [&](const std::string& wanted) {
    std::vector<int> members;
    const int filled = orbital_count(modelled(system));
    for (int a = 0, level = 0, first = 0; a < std::ssize(orbitals); ++a) {
      if (!degenerate(system, orbitals[a], orbitals[first])) {
        ++level;
        first = a;
      }
      if (level == std::stoi(wanted) && (first >= filled || a < filled)) members.push_back(a);
    }
    return members;
  };
  const std::string suffix = name.substr(name.rfind('_') + 1);
  const bool splits = suffix == "split", couples = !splits && name.rfind('_') > 6;
  const std::vector<int> rows = members_of(name.substr(7));
  Elements term;
  for (const int a : rows) {
    if (couples) {
      for (const int b : members_of(suffix))
        term[{a, b}] = term[{b, a}] = raised_twice(orbitals[a], orbitals[b]);
    } else if (splits) {
      for (const int b : rows) {
        for (const QuantumNumbers& n : orbitals)
          term[{a, b}] += raised_twice(orbitals[a], n) * raised_twice(orbitals[b], n);
      }
    } else {
      term[{a, a}] = 1;
    }
  }
  const double largest = std::ranges::max_element(term, {}, &Elements::value_type::second)->second;
  for (const auto& [place, value] : term) lambda[place] += c * value / largest;
}

Jet pairing_determinant(const System& system, const std::map<std::string, double>& coefficients,
                        const std::vector<Position>& q) {
  const int n = orbital_count(modelled(system)), size = coefficients.empty() ? n : 2 * n + 15;
  const auto orbitals = trap_orbitals(modelled(system), size);
  Elements lambda;
  for (int a = 0; a < n; ++a) lambda[{a, a}] = 1;
  for (const auto& [name, c] : coefficients) add_pairing_term(system, orbitals, name, c, lambda);

  std::vector<std::vector<Jet>> rows[2];
  for (int spin = 0; spin < 2; ++spin) {
    for (int i = 0; i < n; ++i) {
      const bool is_particle = i < (spin == 0 ? system.up() : system.down());
      std::vector<Jet>& row = rows[spin].emplace_back(size);
      row[i] = {1};  // an unpaired orbital
      for (int a = 0; is_particle && a < size; ++a)
        row[a] = polynomial_orbital(modelled(system), orbitals[a], q[spin * system.up() + i]);
    }
  }
  std::vector<std::vector<Jet>> g(n, std::vector<Jet>(n));
  for (const auto& [place, value] : lambda) {
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j)
        g[i][j] = g[i][j] + value * rows[0][i][place.first] * rows[1][j][place.second];
    }
  }
  return determinant(g);
}

}  // namespace

Jet many_body_part(const System& system, const TrialFunction& trial,
                   const std::vector<Position>& x) {
  const FeatureSet set(modelled(system));
  std::map<std::string, double> scales;
  for (const auto* list : {&set.scalars, &set.vectors}) {
    for (const Feature& feature : *list) scales[feature.name] = feature.scale;
  }
  std::vector<Position> scaled = x, q = x;
  Jet exponent;
  for (Position& position : scaled) {
    for (int d = 0; d < system.dim; ++d) {
      exponent = exponent - trial.alpha * system.omega[d] / 2 * position[d] * position[d];
      position[d] = 1 / set.length * position[d];
    }
  }
  if (!trial.has_scaled_orbitals()) exponent = field_exponent(system, trial, x);
  std::vector<NamedFeatures> features(system.particles);
  for (int i = 0; i < system.particles; ++i) features[i] = features_of(system, set, scaled, i);

  const std::vector<std::string> names = ParameterLayout(modelled(system), trial).names();
  const std::vector<double> values = parameter_values(trial);
  std::map<std::string, double> amplitudes;
  for (std::size_t k = 0; k < names.size(); ++k) {
    const std::string& name = names[k];
    if (name.starts_with("lambda_")) amplitudes[name] = values[k];
    if (!name.starts_with("q_") && (!name.starts_with("u_") || modelled(system).has_nuclei()))
      continue;
    const std::size_t middle = name.rfind('_');
    const std::string a = name.substr(2, middle - 2), b = name.substr(middle + 1);
    const double c = values[k] * scales.at(a) * scales.at(b);
    const int balance = b.ends_with("like") && !b.ends_with("unlike") ? b[1] - '0' : 0;
    for (int i = 0; i < system.particles; ++i) {
      const Position &f = features[i].at(a), &g = features[i].at(b);
      for (std::size_t d = 0; d < g.size(); ++d) {
        if (name[0] == 'u') {
          exponent = exponent + c * f[d] * g[d];
        } else {
          q[i][d] =
              q[i][d] + c * set.length * f[0] * (g[d] - balance * features[i].at("v1like")[d]);
        }
      }
    }
  }
  if (!trial.weights.empty()) {
    const NetworkOutput network = network_at(modelled(system), trial.weights, scaled);
    exponent = exponent + network.exponent;
    for (int i = 0; trial.backflow && orbital_count(modelled(system)) > 1 && i < system.particles;
         ++i) {
      for (int d = 0; d < system.dim; ++d)
        q[i][d] = q[i][d] + set.length * network.displacements[i][d];
    }
  }
  if (!trial.has_scaled_orbitals()) return exp_of(exponent) * field_determinant(system, trial, q);
  return exp_of(exponent) *
         (system.is_fermionic() ? pairing_determinant(system, amplitudes, q) : Jet{1});
}

}  // namespace driftwalk::reference
