#include "support/reference_orbitals.hpp"

#include <numbers>
#include <numeric>
#include <string>

#include "support/reference.hpp"
#include "trial/layout.hpp"
#include "trial/nuclear_terms.hpp"
#include "trial/orbital_terms.hpp"
#include "trial/pairing.hpp"

namespace driftwalk::reference {
namespace {

Jet distance_from(const Place& centre, const Position& x) {
  return root(squared_distance(x, {{centre[0]}, {centre[1]}, {centre[2]}}));
}

Jet axis_function(const AxisFunctions& axis, int index, const Jet& x) {
  if (!axis.knots.empty()) {
    std::size_t k = 0;
    while (k + 2 < axis.knots.size() && axis.knots[k + 1] <= x.v) ++k;
    Jet sum;
    for (int p = 0; p < 6; ++p)
      sum = sum + axis.pieces[k][index][p] * power(x - Jet{axis.knots[k]}, p);
    return sum;
  }
  const Jet z = axis.scale * (x - Jet{axis.centre});
  Jet sum;
  for (const auto& [n, value] : axis.functions[index]) {
    const long double norm =
        std::sqrt(std::numbers::pi) * std::pow(2.0L, n) * std::tgamma(n + 1.0L);
    sum = sum + value / std::sqrt(norm) * hermite(n, z);
  }
  return sum * exp_of(-0.5 * z * z);
}

std::vector<Jet> basis_at(const MeanField& field, const Position& x, int size) {
  std::vector<Jet> basis;
  for (const SlaterShell& shell : field.shells) {
    const Jet rho = shell.exponent * distance_from(shell.centre, x), decay = exp_of(-1 * rho);
    if (shell.degree == 0) basis.push_back((Jet{1} + rho) * decay);
    for (int d = 0; shell.degree > 0 && d < 3; ++d) {
      basis.push_back(power(x[0] - Jet{shell.centre[0]}, shell.degree - 1) *
                      (x[d] - Jet{shell.centre[d]}) * decay);
    }
  }
  std::vector<std::vector<Jet>> factors(field.axes.size());
  for (int k = 0; !field.axes.empty() && k < size; ++k) {
    Jet product{1};
    for (std::size_t d = 0; d < x.size(); ++d) {
      while (std::ssize(factors[d]) <= field.products[k][d])
        factors[d].push_back(axis_function(field.axes[d], std::ssize(factors[d]), x[d]));
      product = product * factors[d][field.products[k][d]];
    }
    basis.push_back(product);
  }
  return basis;
}

/// The term u_KLM_SPINS_zCHARGE.
Jet nuclear_term(const System& system, const std::string& name, const std::vector<Position>& x) {
  const int k = name[2] - '0', l = name[3] - '0', m = name[4] - '0';
  const int charge = std::stoi(name.substr(name.rfind('z') + 1));
  const bool like = name[6] == 'l';
  const auto bounded = [](const Jet& r, int z) { return r / (r + Jet{1.6 * std::pow(z, -0.4)}); };
  Jet sum;
  for (const Nucleus& nucleus : modelled(system).nuclei()) {
    for (int i = 0; nucleus.charge == charge && i < system.particles; ++i) {
      for (int j = 0; j < system.particles; ++j) {
        if (j == i || (j > i && l == m) || ((i < system.up()) == (j < system.up())) != like)
          continue;
        const Jet s =
            bounded(root(squared_distance(x[i], x[j])), highest_charge(modelled(system).nuclei()));
        sum = sum + power(s, k) * power(bounded(distance_from(nucleus.place, x[i]), charge), l) *
                        power(bounded(distance_from(nucleus.place, x[j]), charge), m);
      }
    }
  }
  return sum;
}

/// The number of particles in a well, by their smooth shares, less its population.
Jet excess_in(const MeanField& field, std::size_t well, const std::vector<Position>& x) {
  Jet sum{-field.sharing.populations[well]};
  for (const Position& position : x) {
    std::vector<Jet> orbitals;
    for (const WellSite& site : field.wells) {
      Jet& orbital = orbitals.emplace_back(Jet{1});
      for (std::size_t d = 0; d < position.size(); ++d) {
        const Jet z = 1 / site.widths[d] * (position[d] - Jet{site.place[d]});
        orbital = 1 / std::sqrt(site.widths[d]) * orbital * exp_of(-0.5 * z * z);
      }
    }
    sum = sum + orbitals[well] / std::accumulate(orbitals.begin(), orbitals.end(), Jet{});
  }
  return sum;
}

}  // namespace

Jet field_determinant(const System& system, const TrialFunction& trial,
                      const std::vector<Position>& q) {
  const MeanField* field = &modelled(system).mean_field();
  const Pairing pairing(modelled(system), trial);
  const std::vector<Expansion> expansions =
      orbital_expansions(modelled(system), trial, pairing.orbitals);
  std::vector<std::vector<Jet>> rows[2];
  Jet product{1};
  for (int i = 0; i < system.particles; ++i) {
    const std::vector<Jet> basis = basis_at(*field, q[i], basis_size(*field, expansions));
    std::vector<Jet>& row = rows[i < system.up() ? 0 : 1].emplace_back();
    for (const Expansion& expansion : expansions) {
      Jet& orbital = row.emplace_back();
      for (const auto& [index, value] : expansion) orbital = orbital + value * basis[index];
    }
    product = product * row[0];
  }
  if (!system.is_fermionic()) return product;

  const int n = orbital_count(modelled(system));
  for (auto& spin : rows) {
    for (auto i = std::ssize(spin); i < n; ++i) spin.emplace_back(pairing.orbitals)[i] = {1};
  }
  std::vector<std::vector<Jet>> g(n, std::vector<Jet>(n));
  for (const auto& [a, b, value] : pairing.matrix) {
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) g[i][j] = g[i][j] + value * rows[0][i][a] * rows[1][j][b];
    }
  }
  return determinant(g);
}

Jet field_exponent(const System& system, const TrialFunction& trial,
                   const std::vector<Position>& x) {
  const MeanField* field = &modelled(system).mean_field();
  const Cloud cloud = field->cloud;
  Jet sum;
  for (std::size_t a = 0; a < field->sharing.populations.size(); ++a)
    sum = sum - field->sharing.stiffness * power(excess_in(*field, a, x), 2);
  for (const Position& position : x) {
    Jet rho2;
    for (int d = 0; d < system.dim; ++d)
      rho2 = rho2 + power(0.25 / cloud.widths[d] * (position[d] - Jet{cloud.centre[d]}), 2);
    sum = sum - 4 * (trial.alpha - 1) * rho2 / (Jet{1} + rho2);
    for (const Nucleus& nucleus : modelled(system).nuclei()) {
      const Jet rho = 4.0L / 3 * nucleus.charge * distance_from(nucleus.place, position);
      sum = sum + log_abs(Jet{1} + Jet{3} / (Jet{1} + rho));
    }
  }
  const std::vector<std::string> names = ParameterLayout(modelled(system), trial).names();
  const std::vector<double> values = parameter_values(trial);
  for (std::size_t k = 0; k < names.size(); ++k) {
    const std::string& name = names[k];
    if (modelled(system).has_nuclei() && name.starts_with("u_"))
      sum = sum + values[k] * nuclear_term(system, name, x);
    if (name.find("_well_") == 2)  // nPOWER_well_NUMBER
      sum = sum +
            values[k] * power(excess_in(*field, std::stoi(name.substr(8)) - 1, x), name[1] - '0');
  }
  return sum;
}

}  // namespace driftwalk::reference
