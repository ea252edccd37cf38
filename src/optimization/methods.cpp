#include "optimization/methods.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "driftwalk/error.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// First-order methods measure each parameter in units of its effect on Ψ.
MatrixXd unit_scaling(const Geometry& geometry) {
  return geometry.spread.cwiseAbs2().cwiseInverse().asDiagonal();
}

VectorXd descend(const Landscape& here, const Geometry& geometry, const MatrixXd& preconditioner) {
  return -geometry.stable_rate(preconditioner) * preconditioner * here.gradient;
}

VectorXd gradient_descent(const Landscape& here, const Geometry& geometry,
                          MethodMemory& /*memory*/) {
  return descend(here, geometry, unit_scaling(geometry));
}

VectorXd momentum_descent(const Landscape& here, const Geometry& geometry, MethodMemory& memory) {
  constexpr double kMomentum = 0.5;
  const VectorXd step = gradient_descent(here, geometry, memory);
  return memory.steps == 0 ? step : VectorXd(step + kMomentum * to_eigen(memory.last_step));
}

/// Sorella, Phys. Rev. Lett. 80, 4558: descent in the metric S.
VectorXd stochastic_reconfiguration(const Landscape& here, const Geometry& geometry,
                                    MethodMemory& /*memory*/) {
  return descend(here, geometry, geometry.whitening * geometry.whitening.transpose());
}

/// A line search takes two steps: a probe along the direction, then the move to where the secant of
/// the slopes crosses zero. Slopes are far less noisy than energies.
VectorXd line_search(const Landscape& here, const Geometry& geometry, MethodMemory& memory,
                     bool conjugate) {
  if (memory.steps % 2 == 1) {
    const VectorXd probe = to_eigen(memory.last_step);
    const double before = probe.dot(to_eigen(memory.gradient));
    const double after = probe.dot(here.gradient);
    const double length = after > before ? std::clamp(before / (before - after), 0.1, 3.0) : 2;
    return (length - 1) * probe;
  }
  const MatrixXd scaling = unit_scaling(geometry);
  VectorXd direction = -scaling * here.gradient;
  if (conjugate && memory.steps > 0) {
    const VectorXd old = to_eigen(memory.gradient);
    const double polak_ribiere = direction.dot(old - here.gradient) / old.dot(scaling * old);
    const VectorXd turned = direction + std::max(polak_ribiere, 0.0) * to_eigen(memory.direction);
    if (turned.dot(here.gradient) < 0) direction = turned;
  }
  memory.gradient = from_eigen(here.gradient);
  memory.direction = from_eigen(direction);
  return -direction.dot(here.gradient) / direction.dot(geometry.curvature * direction) * direction;
}

VectorXd steepest_descent(const Landscape& here, const Geometry& geometry, MethodMemory& memory) {
  return line_search(here, geometry, memory, false);
}

VectorXd conjugate_gradient(const Landscape& here, const Geometry& geometry, MethodMemory& memory) {
  return line_search(here, geometry, memory, true);
}

VectorXd newton(const Landscape& here, const Geometry& geometry, MethodMemory& /*memory*/) {
  return -geometry.inverse_curvature * here.gradient;
}

/// Kingma and Ba, arXiv:1412.6980, with a rate that falls as 1/√t.
VectorXd adam(const Landscape& here, const Geometry& geometry, MethodMemory& memory) {
  constexpr double kRate = 0.2, kFirstDecay = 0.7, kSecondDecay = 0.95;
  const Eigen::ArrayXd g = here.gradient.array() / geometry.spread.array();
  memory.gradient.resize(g.size());
  memory.gradient_square.resize(g.size());
  const Eigen::ArrayXd m = kFirstDecay * to_eigen(memory.gradient).array() + (1 - kFirstDecay) * g;
  const Eigen::ArrayXd v =
      kSecondDecay * to_eigen(memory.gradient_square).array() + (1 - kSecondDecay) * g.square();
  memory.gradient = from_eigen(m);
  memory.gradient_square = from_eigen(v);
  const double t = memory.steps + 1;
  const Eigen::ArrayXd scaled =
      m / (1 - std::pow(kFirstDecay, t)) / (v / (1 - std::pow(kSecondDecay, t)) + 1e-300).sqrt();
  return -kRate / std::sqrt(t) * scaled / geometry.spread.array();
}

/// Toulouse and Umrigar, J. Chem. Phys. 126, 084102: the eigenvector, among Ψ and its derivatives,
/// that lies just below the present value. Inverse iteration from Ψ finds it.
VectorXd linear_method(const Landscape& here, const Geometry& geometry, MethodMemory& /*memory*/) {
  const Eigen::Index p = here.gradient.size();
  const MatrixXd& w = geometry.whitening;
  MatrixXd basis = MatrixXd::Identity(p + 1, p + 1);
  basis.bottomRightCorner(p, p) = w;
  MatrixXd h = basis.transpose() * here.linear_matrix * basis;
  // Redundant directions get an excitation energy, which keeps them out of the solution.
  h.bottomRightCorner(p, p) +=
      geometry.floor * (MatrixXd::Identity(p, p) - w.transpose() * here.overlap * w);

  // The eigenvalue lies above -|first column|, so it is the nearest to this guess.
  const double guess = -h.col(0).norm() - 1e-6 * geometry.floor;
  const Eigen::PartialPivLU<MatrixXd> solver(h - guess * MatrixXd::Identity(p + 1, p + 1));
  VectorXd c = VectorXd::Unit(p + 1, 0);
  for (int iteration = 0; iteration < 100; ++iteration) c = solver.solve(c).normalized();
  const VectorXd change = c.tail(p) / c[0];
  const double q = change.squaredNorm();
  return w * change / (1 + q / (1 + std::sqrt(1 + q)));  // their normalisation, with ξ = 1/2
}

constexpr std::pair<const char*, Method> kMethods[] = {{"gd", gradient_descent},
                                                       {"sgd", momentum_descent},
                                                       {"steepest", steepest_descent},
                                                       {"cg", conjugate_gradient},
                                                       {"newton", newton},
                                                       {"sr", stochastic_reconfiguration},
                                                       {"adam", adam},
                                                       {"linear", linear_method}};

}  // namespace

std::vector<std::string> method_names() {
  std::vector<std::string> names;
  for (const auto& [name, method] : kMethods) names.emplace_back(name);
  return names;
}

Method method_named(const std::string& name) {
  for (const auto& [known, method] : kMethods) {
    if (name == known) return method;
  }
  throw InputError("--method: '" + name + "' is unknown");
}

}  // namespace driftwalk
