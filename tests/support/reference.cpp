#include "support/reference.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "orbitals/filling.hpp"
#include "support/reference_many_body.hpp"
#include "trial/polynomial_terms.hpp"
#include "trial/squeezed_pairs.hpp"
#include "trial/two_body_pairs.hpp"

namespace driftwalk::reference {
namespace {

std::vector<Jet> orbitals(const System& system, double alpha, const Position& x, int count) {
  if (system.is_atom()) {
    const Jet rho = alpha * system.charge * root(squared_radius(x));
    const Jet tail = exp_of(-0.5 * rho);
    std::vector<Jet> all{exp_of(-1 * rho), (Jet{2} - rho) * tail, x[0] * tail, x[1] * tail,
                         x[2] * tail};
    all.resize(count);
    return all;
  }
  std::vector<Jet> values;
  for (const QuantumNumbers& n : trap_orbitals(modelled(system), count)) {
    Jet product{1};
    for (int d = 0; d < system.dim; ++d) {
      const Jet scaled = std::sqrt(alpha * system.omega[d]) * x[d];
      product = product * hermite(n[d], scaled) * exp_of(-0.5 * scaled * scaled);
    }
    values.push_back(product);
  }
  return values;
}

Jet one_body(const System& system, double alpha, const std::vector<Position>& x) {
  Jet product{1};
  for (int first = 0; first < system.particles;) {
    const int count = !system.is_fermionic() ? 1
                      : first < system.up()  ? system.up()
                                             : system.down();
    std::vector<std::vector<Jet>> matrix(count);
    for (auto& row : matrix) row = orbitals(system, alpha, x[first++], count);
    product = product * determinant(matrix);
  }
  return product;
}

Jet polynomial(const System& system, const TrialFunction& trial, const std::vector<Position>& x) {
  using enum PolynomialTerm::Over;
  const auto t = [&](int i) {
    return squared_radius(x[i]) /
           (squared_radius(x[i]) + Jet{std::pow(polynomial_cloud_length(modelled(system)), 2)});
  };
  Jet sum;
  for (int i = 0; i < system.particles && system.is_atom() && trial.has_scaled_orbitals(); ++i) {
    const Jet scaled = system.charge * root(squared_radius(x[i]));
    sum = sum + (trial.alpha - 1) * scaled / (Jet{1} + scaled);
  }
  std::size_t k = 0;
  for (const PolynomialTerm& term : polynomial_terms(modelled(system))) {
    const double c = trial.coefficients[k++];
    for (int i = 0; i < system.particles; ++i) {
      if (term.over == particles) sum = sum + c * power(t(i), term.t_i);
      for (int j = 0; j < i; ++j) {
        const bool like = (i < system.up()) == (j < system.up());
        if (term.over != all_pairs && term.over != (like ? like_pairs : unlike_pairs)) continue;
        const Jet r = root(squared_distance(x[i], x[j]));
        Jet radial = power(t(i), term.t_i) * power(t(j), term.t_j);
        if (term.t_i != term.t_j) radial = radial + power(t(j), term.t_i) * power(t(i), term.t_j);
        sum = sum +
              c * power(r / (r + Jet{polynomial_pair_length(modelled(system))}), term.s) * radial;
      }
    }
  }
  return sum;
}

Jet spline_at(const RadialSpline& spline, const Jet& r) {
  std::size_t k = 0;
  while (k + 1 < spline.pieces.size() && spline.knot(k + 1) <= r.v) ++k;
  Jet sum;
  for (int p = 0; p < 4; ++p) sum = sum + spline.pieces[k][p] * power(r - Jet{spline.knot(k)}, p);
  return sum;
}

Jet tabulated(const System& system, const PairShapes& shapes, const TrialFunction& trial,
              const std::vector<Position>& x) {
  Jet sum;
  for (int i = 0; i < system.particles; ++i) {
    for (int j = 0; j < i; ++j) {
      const bool like = !shapes.is_blind && (i < system.up()) == (j < system.up());
      const auto distance = [&](const PairFunction& function) {
        Jet square;
        for (int d = 0; d < system.dim; ++d)
          square = square + function.axes[d] * power(x[i][d] - x[j][d], 2);
        return root(square);
      };
      for (const PairFunction& function : shapes.functions)
        sum = sum + spline_at(function.splines[like], distance(function));
      for (std::size_t k = 0; k < shapes.terms.size(); ++k) {
        const PairShapes::Term& term = shapes.terms[k];
        if (term.is_of_like != like) continue;
        sum = sum + trial.coefficients[k] *
                        spline_at(term.spline, distance(shapes.functions[term.function]));
      }
    }
  }
  return sum;
}

Jet jastrow_exponent(const System& system, const TrialFunction& trial,
                     const std::vector<Position>& x) {
  if (trial.jastrow == "squeezed")
    return tabulated(system, modelled(system).derived(squeezed_pairs), trial, x);
  if (trial.jastrow == "two-body")
    return tabulated(system, modelled(system).derived(two_body_pairs), trial, x);
  Jet sum = trial.jastrow == "flexible" ? polynomial(system, trial, x) : Jet{};
  for (int i = 0; i < system.particles && trial.jastrow != "none"; ++i) {
    for (int j = 0; j < i; ++j) {
      const Jet r = root(squared_distance(x[i], x[j]));
      const bool like = system.is_fermionic() && (i < system.up()) == (j < system.up());
      if (trial.jastrow != "hard-sphere") {
        sum = sum + 1.0 / (system.dim + (like ? 1 : -1)) * r / (Jet{1} + trial.beta * r);
      } else {
        sum = sum + (r.v > system.hard_core ? log_abs(Jet{1} - Jet{system.hard_core} / r)
                                            : Jet{-HUGE_VAL});
      }
    }
  }
  return sum;
}

/// With this particle's share of the nuclei's repulsion. The only formula is kLopsidedFormula.
long double external_potential(const System& system, Position x) {
  const auto attraction = [&](double charge, double place) {
    return -charge / root(squared_distance(x, {{place}, {}, {}})).v;
  };
  if (system.is_atom()) return attraction(system.charge, 0);
  if (system.confinement == "diatomic") {
    const std::vector<double>& z = system.parameters.at("charges");
    const double distance = system.parameters.at("distance")[0];
    return attraction(z[0], -distance / 2) + attraction(z[1], distance / 2) +
           z[0] * z[1] / distance / system.particles;
  }
  if (system.confinement == "formula")
    return squared_radius(x).v / 2 + 0.1 * std::pow(x[0].v - 1, 4) - 0.3 * x[0].v * x[1].v;
  if (system.confinement == "double-well")
    x[0].v = std::abs(x[0].v) - system.parameters.at("distance")[0] / 2;
  long double sum = 0;
  for (int d = 0; d < system.dim; ++d) sum += std::pow(system.omega[d] * x[d].v, 2) / 2;
  return sum;
}

std::vector<Position> positions_of(const System& system, const Configuration& x) {
  std::vector<Position> r(system.particles);
  for (std::size_t k = 0; k < x.size(); ++k) r[k / system.dim].push_back({x[k]});
  return r;
}

Jet without_jastrow(const System& system, const TrialFunction& trial,
                    const std::vector<Position>& r) {
  return !trial.has_closed_form() ? many_body_part(system, trial, r)
                                  : one_body(system, trial.alpha, r);
}

}  // namespace

const Model& modelled(const System& system) {
  static std::vector<ModelPtr> models;
  const auto known = std::ranges::find_if(
      models, [&](const ModelPtr& model) { return static_cast<const System&>(*model) == system; });
  return known == models.end() ? *models.emplace_back(model_of(system)) : **known;
}

Configuration lane_of(const std::vector<Lanes>& values, int lane) {
  Configuration x;
  for (const Lanes& value : values) x.push_back(value[lane]);
  return x;
}

double psi_ratio(const System& system, const TrialFunction& trial, const Configuration& x,
                 const Configuration& y) {
  const std::vector<Position> from = positions_of(system, x), to = positions_of(system, y);
  const Jet gain = jastrow_exponent(system, trial, to) - jastrow_exponent(system, trial, from);
  return without_jastrow(system, trial, to).v / without_jastrow(system, trial, from).v *
         std::exp(gain.v);
}

Local evaluate(const System& system, const TrialFunction& trial, const Configuration& x) {
  std::vector<Position> r = positions_of(system, x);
  Local local;
  for (std::size_t k = 0; k < x.size(); ++k) {
    r[k / system.dim][k % system.dim].d = 1;
    const Jet phi = without_jastrow(system, trial, r);
    const Jet log_psi = log_abs(phi) + jastrow_exponent(system, trial, r);
    r[k / system.dim][k % system.dim].d = 0;
    local.log_psi = log_psi.v;
    local.sign = phi.v < 0 ? -1 : 1;
    local.gradient.push_back(log_psi.d);
    local.kinetic -= (log_psi.dd + log_psi.d * log_psi.d) / 2;
  }
  for (int i = 0; i < system.particles; ++i) {
    local.external += external_potential(system, r[i]);
    for (int j = 0; j < i; ++j) {
      const long double apart = root(squared_distance(r[i], r[j])).v;
      if (system.interaction == "coulomb") local.interaction += 1 / apart;
      if (system.interaction == "formula") local.interaction += 2 * std::exp(-apart) / apart;
    }
  }
  return local;
}

double log_green(const System& system, const TrialFunction& trial, const Configuration& x,
                 const Configuration& y, int particle, double time_step) {
  const std::vector<double> v = evaluate(system, trial, x).gradient;
  const int first = particle * system.dim, end = first + system.dim;
  const double farthest = 1.5 * std::sqrt(time_step);
  double square = 0;
  for (int k = first; k < end; ++k) {
    square += std::pow(y[k] - x[k] - std::clamp(v[k] * time_step, -farthest, farthest), 2);
  }
  return -square / (2 * time_step);
}

double free_energy(const System& system) {
  const int most = system.particles;
  std::vector<double> levels{0};
  for (int d = 0; d < system.dim; ++d) {
    std::vector<double> wider;
    for (const double level : levels) {
      for (int n = 0; n < most; ++n) wider.push_back(level + (n + 0.5) * system.omega[d]);
    }
    std::sort(wider.begin(), wider.end());
    wider.resize(most);
    levels = wider;
  }
  if (!system.is_fermionic()) return most * levels[0];
  double energy = 0;
  for (int i = 0; i < most; ++i) energy += levels[i < system.up() ? i : i - system.up()];
  return energy;
}

/// The centre of mass is one oscillator. The distance has mass 1/2 and Ψ = exp(-αωr²/4 + f).
Moments two_electrons(int dim, double omega, double alpha, double beta) {
  constexpr int kSteps = 200000;
  const double a = 1.0 / (dim - 1), k = alpha * omega, reach = 20 / std::sqrt(k);
  long double norm = 0, first = 0, second = 0, distance = 0;
  for (int step = 0; step < kSteps; ++step) {
    const double r = (step + 0.5) * reach / kSteps, q = 1 / (1 + beta * r);
    const double slope = -k * r / 2 + a * q * q, curvature = -k / 2 - 2 * a * beta * q * q * q;
    const double energy =
        -(curvature + slope * slope + (dim - 1) * slope / r) + omega * omega * r * r / 4 + 1 / r;
    const double weight = std::pow(r, dim - 1) * std::exp(-k * r * r / 2 + 2 * a * r * q);
    norm += weight;
    first += weight * energy;
    second += weight * energy * energy;
    distance += weight * r;
  }
  const auto mean = static_cast<double>(first / norm);
  return {mean + dim * omega * (alpha + 1 / alpha) / 4,
          static_cast<double>(second / norm) - mean * mean +
              dim * std::pow(omega * (1 / alpha - alpha), 2) / 8,
          static_cast<double>(distance / norm)};
}

}  // namespace driftwalk::reference
