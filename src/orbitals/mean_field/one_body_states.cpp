// On given knots, H is a sum of one operator for each axis, and a rest that couples them. The
// products of the axes' eigenfunctions are too many to diagonalise in. So each round takes a few
// hundred, corrects the states by their residuals in all of them, and chooses the functions and
// products that hold the corrected states best.

#include "orbitals/mean_field/one_body_states.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "orbitals/configurations/hermitian.hpp"
#include "orbitals/mean_field/eigenstates.hpp"
#include "system/interruption.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using Sizes = std::array<Eigen::Index, 3>;

constexpr double kAccuracy = 3e-6;  // in level spacings

QuantumNumbers indices_of(Eigen::Index k, const Sizes& sizes) {
  return {static_cast<int>(k % sizes[0]), static_cast<int>(k / sizes[0] % sizes[1]),
          static_cast<int>(k / sizes[0] / sizes[1])};
}

/// a_i + b_j + c_k
Tensor sum_of_axes(const std::array<VectorXd, 3>& terms) {
  const Sizes sizes{terms[0].size(), terms[1].size(), terms[2].size()};
  Tensor sums(sizes[0] * sizes[1] * sizes[2]);
  for (Eigen::Index k = 0; k < sizes[1] * sizes[2]; ++k) {
    sums.segment(k * sizes[0], sizes[0]) =
        terms[0].array() + (terms[1][k % sizes[1]] + terms[2][k / sizes[1]]);
  }
  return sums;
}

/// The products with the `count` lowest scores that are below `limit`, from the lowest up.
std::vector<QuantumNumbers> lowest_products(const Tensor& scores, const Sizes& sizes, int count,
                                            double limit = HUGE_VAL) {
  std::vector<std::pair<double, Eigen::Index>> all;
  for (Eigen::Index k = 0; k < scores.size(); ++k) {
    if (scores[k] < limit) all.emplace_back(scores[k], k);
  }
  std::vector<QuantumNumbers> products(std::min<std::size_t>(count, all.size()));
  std::ranges::partial_sort(all, all.begin() + std::ssize(products));
  for (std::size_t k = 0; k < products.size(); ++k) products[k] = indices_of(all[k].second, sizes);
  return products;
}

AxisMatrices transposes(AxisMatrices matrices) {
  for (MatrixXd& matrix : matrices) matrix.transposeInPlace();
  return matrices;
}

/// A state that the next basis is to hold, in functions that are the columns of `frames`.
struct Target {
  Tensor tensor;
  AxisMatrices frames;
  double weight;
};

class StateSolver {
 public:
  StateSolver(const OneBodyProblem& problem, std::array<SplineAxis, 3> axes) : problem_(problem) {
    states_.basis = {problem.dim, std::move(axes), {}, {}};
    split_potential();
    sums_ = sum_of_axes(levels_);
    for (int d = 0; d < 3; ++d) sizes_[d] = levels_[d].size();
    if (problem.gauge.acts()) turning_ = basis().turning_factors(problem.gauge, modes_);
    for (const Minimum& well : problem.terrain.wells) seeds_.push_back(seed_of(well));
  }

  OneBodyStates solve(int rounds) {
    choose_by_energy();
    diagonalize();
    if (states_.separates) return states_;
    OneBodyStates best;
    for (int round = 0;; ++round) {
      const std::vector<Target> targets = corrected_states();
      const double gain = round == 0 ? HUGE_VAL : filled_energy(best) - filled_energy(states_);
      if (gain > -kAccuracy * states_.spacing()) best = states_;
      const bool is_done = states_.error < kAccuracy * states_.spacing() ||
                           (round > 2 && gain < 0.03 * states_.error);
      if (round == rounds || (round > 0 && is_done)) return best;
      choose_for(targets);
      diagonalize();
    }
  }

 private:
  const ProductBasis& basis() const { return states_.basis; }
  double filled_energy(const OneBodyStates& states) const {
    return states.energies.head(problem_.filled).mean();
  }
  int most_products() const {
    const int usual = problem_.count < 10 ? 300 : 400;
    return std::max(usual, std::min(5 * problem_.count, 2 * problem_.count + 200));
  }

  /// An axis's share of the potential is its soft minimum over the other coordinates.
  void split_potential() {
    const int dim = problem_.dim;
    const double softness = problem_.terrain.spacing;
    const Tensor potential = basis().on_grid(
        [&](std::span<const Place> places) { return values_at(problem_.potential, places, dim); });
    const Sizes points{basis().axes[0].x.size(), basis().axes[1].x.size(),
                       basis().axes[2].x.size()};
    const double bottom = potential.minCoeff();
    std::array<VectorXd, 3> shares;
    Tensor turned = potential.array() - bottom;
    for (int d = 0; d < 3; ++d) {
      allow_interruption();
      const MatrixXd columns = turned.reshaped(points[d], turned.size() / points[d]).transpose();
      states_.floors[d] = columns.colwise().minCoeff();
      shares[d] = states_.floors[d];
      for (int k = 0; k < points[d]; ++k) {
        const auto exponents = ((shares[d][k] - columns.col(k).array()) / softness).max(-50);
        shares[d][k] -= softness * std::log(exponents.exp().sum());
      }
      shares[d].array() -= shares[d].minCoeff();
      states_.floors[d].array() += bottom;
      turned = columns.reshaped();
    }
    rest_ = potential - sum_of_axes(shares);
    states_.separates =
        !problem_.gauge.acts() &&
        ((rest_.array() - bottom).abs() < 1e-9 * (softness + (potential.array() - bottom))).all();
    // A higher wall would only drown the low states in rounding.
    const double wall = 1e4 * softness * problem_.count;
    for (VectorXd& share : shares) share = share.cwiseMin(wall);
    rest_ = potential.cwiseMin(bottom + 3 * wall) - sum_of_axes(shares);
    if (states_.separates) shares[0].array() += bottom;
    for (int d = 0; d < 3; ++d) solve_axis(d, shares[d]);
  }

  /// A faint lopsided parabola orders degenerate states alike on every machine: x fills first.
  void solve_axis(int d, VectorXd share) {
    const SplineAxis& axis = basis().axes[d];
    if (d < problem_.dim) {
      const Range floor = problem_.terrain.floor[d];
      const double width = problem_.terrain.wells[0].widths[d];
      const Eigen::ArrayXd z =
          (axis.x.array() - (floor.low + floor.high) / 2) / (10 * width + floor.high - floor.low);
      share.array() +=
          (1e-4 * (1 + 1.37 * d * d) * z.square() + 1e-8 * z) / (1 + z.square()) / (width * width);
    }
    allow_interruption();
    const MatrixXd weighted = axis.weights.asDiagonal() * axis.values;
    const MatrixXd lifted = share.asDiagonal() * weighted;
    const Eigen::GeneralizedSelfAdjointEigenSolver<MatrixXd> solver(
        MatrixXd(axis.kinetic + axis.values.transpose() * lifted),
        MatrixXd(axis.values.transpose() * weighted));
    levels_[d] = solver.eigenvalues();
    modes_[d] = solver.eigenvectors();
    projectors_[d] = modes_[d].transpose() * weighted.transpose();
  }

  /// The oscillator's ground state in a well, so that no well is ever left out of the basis.
  Target seed_of(const Minimum& well) const {
    Target seed{Tensor::Ones(1), {}, 1e-3};
    for (int d = 0; d < 3; ++d) {
      const double width = d < problem_.dim ? well.widths[d] : 1;
      const Eigen::ArrayXd z = (basis().axes[d].x.array() - well.place[d]) / width;
      seed.frames[d] = (projectors_[d] * (-z.square() / 2).max(-200).exp().matrix()).normalized();
    }
    return seed;
  }

  /// Takes these products of the frames' columns, and drops the columns that none of them uses.
  void adopt(const AxisMatrices& frames, std::vector<QuantumNumbers> products) {
    for (int d = 0; d < 3; ++d) {
      int used = 0;
      for (const QuantumNumbers& n : products) used = std::max(used, n[d] + 1);
      frames_[d] = frames[d].leftCols(used);
      states_.basis.functions[d] = modes_[d] * frames_[d];
    }
    states_.basis.products = std::move(products);
  }

  /// The cost of the matrix grows as the square of each axis's functions.
  Eigen::Index most_functions(int d) const {
    int needed = 0;
    for (const QuantumNumbers& n : lowest_products(sums_, sizes_, problem_.count))
      needed = std::max(needed, n[d] + 1);
    return std::min<Eigen::Index>(sizes_[d], std::max(problem_.dim == 3 ? 16 : 40, needed + 6));
  }

  void choose_by_energy() {
    AxisMatrices frames, squares;
    std::array<VectorXd, 3> levels;
    Sizes sizes{};
    for (int d = 0; d < 3; ++d) {
      frames[d] = MatrixXd::Identity(sizes_[d], sizes[d] = most_functions(d));
      levels[d] = levels_[d].head(sizes[d]);
      const MatrixXd values = basis().axes[d].values * modes_[d].leftCols(sizes[d]);
      squares[d] = projectors_[d].topRows(sizes[d]).cwiseProduct(values.transpose());
    }
    Tensor energies = sum_of_axes(levels);
    if (!states_.separates) energies += transformed(rest_, squares);
    adopt(frames,
          lowest_products(energies, sizes, states_.separates ? problem_.count : most_products()));
  }

  void diagonalize() {
    const auto size = std::ssize(basis().products);
    MatrixXd matrix = states_.separates ? MatrixXd::Zero(size, size) : basis().matrix_of(rest_);
    for (int d = 0; d < 3; ++d) {
      const MatrixXd half = levels_[d].asDiagonal() * frames_[d];
      matrix += basis().matrix_along(d, frames_[d].transpose() * half);
    }
    allow_interruption();
    const auto count = std::min<Eigen::Index>(problem_.count, size);
    if (problem_.gauge.acts()) {
      const HermitianModes modes =
          lowest_modes(complex_of(matrix, basis().turning(problem_.gauge)), count);
      states_.energies = modes.values;
      states_.vectors = modes.vectors.real();
      states_.imaginary = modes.vectors.imag();
    } else {
      const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(matrix);
      states_.energies = solver.eigenvalues().head(count);
      states_.vectors = solver.eigenvectors().leftCols(count);
    }

    VectorXd likeness = VectorXd::Zero(count);  // to the seed of any well
    for (const Target& seed : seeds_) {
      VectorXd own = VectorXd::Ones(size);
      for (int d = 0; d < 3; ++d) {
        const VectorXd along = frames_[d].transpose() * seed.frames[d];
        for (int k = 0; k < size; ++k) own[k] *= along[basis().products[k][d]];
      }
      likeness += (states_.vectors.transpose() * own).cwiseAbs2();
      if (problem_.gauge.acts()) likeness += (states_.imaginary.transpose() * own).cwiseAbs2();
    }
    double top = problem_.terrain.escape.value_or(HUGE_VAL);
    if (!problem_.uses_other_wells)  // only one that may yet turn out lower
      top = std::min(top, states_.energies[problem_.filled - 1] + 0.2 * problem_.terrain.spacing);
    states_.vital.clear();
    for (int k = 0; k < count; ++k) {
      const bool is_bound = states_.energies[k] < top;
      if (k < problem_.filled || (seeds_.size() > 1 && likeness[k] > 0.3 && is_bound))
        states_.vital.push_back(k);
    }
  }

  /// Puts the parts of state k in all products of the axes' eigenfunctions, and takes one step
  /// against its residual. Returns what that step gains.
  double correct(int k, std::span<Target> parts) const {
    AxisMatrices values;
    for (int d = 0; d < 3; ++d) values[d] = basis().values(d);
    std::vector<Tensor> residuals;
    for (Target& part : parts) {
      const Tensor own = part.tensor;
      part.tensor = transformed(own, frames_);
      residuals.emplace_back(
          transformed(transformed(own, values).cwiseProduct(rest_), projectors_).array() +
          (sums_.array() - states_.energies[k]) * part.tensor.array());
      for (int d = 0; d < 3; ++d) part.frames[d] = MatrixXd::Identity(sizes_[d], sizes_[d]);
    }
    for (std::size_t t = 0; parts.size() == 2 && t < turning_.size(); ++t) {
      residuals[0] -= transformed(parts[1].tensor, turning_[t]);
      residuals[1] += transformed(parts[0].tensor, turning_[t]);
    }
    double gain = 0;
    for (std::size_t p = 0; p < parts.size(); ++p) {
      const Tensor step =
          residuals[p].array() / (sums_.array() - sums_.minCoeff() + 2 * states_.spacing());
      parts[p].tensor -= step;
      gain += step.dot(residuals[p]);
    }
    return gain;
  }

  /// It also sets the error. Only so many states are corrected as take a fraction of a second.
  std::vector<Target> corrected_states() {
    const std::size_t most = problem_.dim == 3 ? 6 : 60;
    const std::vector<int>& vital = states_.vital;
    std::vector<Target> targets = seeds_;
    std::size_t corrected = 0, seen = 0;
    states_.error = 0;
    for (int k = 0; k < states_.vectors.cols(); ++k) {
      const bool is_vital = std::ranges::binary_search(vital, k);
      const auto band = 1 + k / problem_.filled;
      const double of_empty = problem_.has_repulsion ? 1e-2 / static_cast<double>(band) : 1e-6;
      const std::size_t first = targets.size();
      for (const MatrixXd* part : {&states_.vectors, &states_.imaginary}) {
        if (part->size() > 0)
          targets.push_back({basis().spread(part->col(k)), frames_, is_vital ? 1 : of_empty});
      }
      const std::span target = std::span(targets).subspan(first);
      if (is_vital && seen++ % (1 + (vital.size() - 1) / most) == 0) {
        const double gain = correct(k, target);
        if (k < problem_.filled || problem_.has_repulsion)
          states_.error = std::max(states_.error, gain);
        ++corrected;
      } else if (k < 3 * problem_.filled + 8 && problem_.has_repulsion && corrected < most / 2) {
        correct(k, target);
        ++corrected;
      }
    }
    return targets;
  }

  /// Along each axis the natural functions of the targets; and of their products, those whose
  /// absence would add the most to the variance.
  void choose_for(const std::vector<Target>& targets) {
    AxisMatrices frames;
    for (int d = 0; d < 3; ++d) frames[d] = MatrixXd::Zero(sizes_[d], sizes_[d]);
    for (const auto& [tensor, own, weight] : targets) {
      const AxisMatrices densities =
          axis_densities(tensor, {own[0].cols(), own[1].cols(), own[2].cols()});
      for (int d = 0; d < 3; ++d)
        frames[d] += weight * MatrixXd(own[d] * densities[d]) * own[d].transpose();
    }
    std::array<VectorXd, 3> levels;
    Sizes sizes{};
    for (int d = 0; d < 3; ++d) {
      const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(MatrixXd(-frames[d]));
      sizes[d] = std::min(most_functions(d), (solver.eigenvalues().array() < -1e-13).count());
      frames[d] = solver.eigenvectors().leftCols(sizes[d]);
      levels[d] = frames[d].cwiseAbs2().transpose() * levels_[d];
    }
    Tensor weights = Tensor::Zero(sizes[0] * sizes[1] * sizes[2]);
    for (const auto& [tensor, own, weight] : targets) {
      AxisMatrices turn = transposes(frames);
      for (int d = 0; d < 3; ++d) turn[d] = turn[d] * own[d];
      weights += weight * transformed(tensor, turn).cwiseAbs2();
    }
    const Tensor gaps = (sum_of_axes(levels).array() - sums_.minCoeff()) / states_.spacing() + 2;
    adopt(frames,
          lowest_products(-weights.cwiseProduct(gaps.cwiseAbs2()), sizes, most_products(), -1e-9));
  }

  const OneBodyProblem& problem_;
  OneBodyStates states_;
  Tensor rest_;                          // on the grid
  std::array<VectorXd, 3> levels_;       // of each axis's operator
  AxisMatrices modes_;                   // its eigenfunctions: [spline][mode]
  AxisMatrices projectors_;              // [mode][point]
  Tensor sums_;                          // of the levels
  Sizes sizes_{};                        // the modes of each axis
  AxisMatrices frames_;                  // the basis's functions: [mode][function]
  std::array<AxisMatrices, 2> turning_;  // between the modes, in a field
  std::vector<Target> seeds_;
};

}  // namespace

double OneBodyStates::spacing() const {
  Place frequencies = basis.frequencies(vectors.col(0));
  const Place more = imaginary.size() > 0 ? basis.frequencies(imaginary.col(0)) : Place();
  for (int d = 0; d < basis.dim; ++d) frequencies[d] += more[d];
  return *std::min_element(frequencies.begin(), frequencies.begin() + basis.dim);
}

AxisMatrices OneBodyStates::densities(const std::vector<int>& states) const {
  AxisMatrices sums = basis.densities(vectors(Eigen::all, states));
  if (imaginary.size() == 0) return sums;
  const AxisMatrices more = basis.densities(imaginary(Eigen::all, states));
  for (int d = 0; d < 3; ++d) sums[d] += more[d];
  return sums;
}

OneBodyStates states_on(const OneBodyProblem& problem, std::array<SplineAxis, 3> axes, int rounds) {
  return StateSolver(problem, std::move(axes)).solve(rounds);
}

}  // namespace driftwalk
