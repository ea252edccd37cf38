#include "orbitals/states/lowest_state.hpp"

#include <fmt/format.h>

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <numeric>

#include "driftwalk/error.hpp"
#include "orbitals/states/coulomb.hpp"
#include "orbitals/states/multiplets.hpp"

namespace driftwalk {
namespace {

constexpr std::size_t kMostFillings = 3000;  // in the diagonalisation
constexpr std::size_t kAlwaysKept = 60;      // products
constexpr double kEnoughWeight = 0.999;
constexpr std::size_t kMostAdmixtures = 40;

struct SpinState {
  std::size_t multiplet;
  Expansion sum;  // over all fillings
};

struct LowestSum {
  std::vector<SpinState> basis;
  Eigen::VectorXd weights;
  double energy = HUGE_VAL;
};

std::vector<SpinState> spin_basis(const std::vector<Multiplet>& multiplets, int parity) {
  std::vector<SpinState> basis;
  int first = 0;
  for (std::size_t m = 0; m < multiplets.size();
       first += static_cast<int>(multiplets[m++].size())) {
    for (const std::vector<double>& state : spin_states(multiplets[m], parity)) {
      Expansion& sum = basis.emplace_back(SpinState{m, {}}).sum;
      for (int k = 0; k < std::ssize(state); ++k) {
        if (std::abs(state[k]) > 1e-12) sum.push_back({first + k, state[k]});
      }
    }
  }
  return basis;
}

Eigen::VectorXd repelled(const std::vector<Expansion>& coulomb, const std::vector<SpinState>& basis,
                         const Eigen::VectorXd& weights) {
  std::vector<double> before(coulomb.size()), after(coulomb.size());
  for (int j = 0; j < weights.size(); ++j) {
    for (const auto& [k, value] : basis[j].sum) before[k] += weights[j] * value;
  }
  for (std::size_t r = 0; r < coulomb.size(); ++r) {
    for (const auto& [k, value] : coulomb[r]) after[r] += value * before[k];
  }
  Eigen::VectorXd result = Eigen::VectorXd::Zero(weights.size());
  for (int j = 0; j < weights.size(); ++j) {
    for (const auto& [k, value] : basis[j].sum) result[j] += value * after[k];
  }
  return result;
}

/// Lanczos. Its fixed start also settles the sign, and the choice within a degenerate level.
LowestSum lowest_sum(const std::vector<Expansion>& coulomb, std::vector<SpinState> basis) {
  const auto size = std::ssize(basis), most = std::min<std::ptrdiff_t>(size, 150);
  if (size == 0) return {};
  std::vector<Eigen::VectorXd> vectors;
  Eigen::MatrixXd projected = Eigen::MatrixXd::Zero(most, most);
  Eigen::VectorXd next(size);
  for (int j = 0; j < size; ++j) next[j] = std::cos(1.0 * j * j);
  while (std::ssize(vectors) < most && next.norm() > 1e-7) {
    const auto row = std::ssize(vectors);
    next = repelled(coulomb, basis, vectors.emplace_back(next.normalized()));
    for (int pass = 0; pass < 2; ++pass) {
      for (int j = 0; j <= row; ++j) {
        const double share = vectors[j].dot(next);
        projected(row, j) += share;
        next -= share * vectors[j];
      }
    }
  }
  const auto steps = std::ssize(vectors);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> modes(
      Eigen::MatrixXd(projected.topLeftCorner(steps, steps)));
  LowestSum sum{std::move(basis), Eigen::VectorXd::Zero(size), modes.eigenvalues()[0]};
  const double sign = modes.eigenvectors()(0, 0) < 0 ? -1 : 1;
  for (int j = 0; j < steps; ++j) sum.weights += sign * modes.eigenvectors()(j, 0) * vectors[j];
  return sum;
}

/// Indices by falling size. Sizes that differ only by rounding keep their order.
std::vector<std::size_t> largest_first(const std::vector<double>& sizes) {
  std::vector<std::size_t> order(sizes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t k) { return -std::round(1e7 * sizes[k]); });
  return order;
}

/// Whole multiplets, so that the spin stays exact. Returns the weight that they hold.
double choose_multiplets(const std::vector<Multiplet>& multiplets, const LowestSum& sum,
                         std::vector<bool>& is_kept) {
  std::vector<double> per_product(multiplets.size());
  for (int j = 0; j < sum.weights.size(); ++j) {
    const std::size_t m = sum.basis[j].multiplet;
    per_product[m] += std::pow(sum.weights[j], 2) / static_cast<double>(multiplets[m].size());
  }
  double weight = 0;
  std::size_t products = 0;
  is_kept.resize(multiplets.size());
  for (const std::size_t m : largest_first(per_product)) {
    if (products + multiplets[m].size() > (weight < kEnoughWeight ? kMostProducts : kAlwaysKept))
      continue;
    is_kept[m] = true;
    products += multiplets[m].size();
    weight += per_product[m] * static_cast<double>(multiplets[m].size());
  }
  return weight;
}

/// Returns its index, and adds it if it is new.
template <class T>
int place_of(const T& item, std::vector<T>& list) {
  const auto index = std::ranges::find(list, item) - list.begin();
  if (index == std::ssize(list)) list.push_back(item);
  return static_cast<int>(index);
}

int product_of(const Filling& filling, DotState& state) {
  std::array<DotState::Determinant, 2> orbitals;
  for (const auto& [spin, orbital] : filling) orbitals[spin].push_back(orbital);
  return place_of(
      {place_of(orbitals[0], state.determinants[0]), place_of(orbitals[1], state.determinants[1])},
      state.products);
}

}  // namespace

DotState lowest_state(int up, int down, int angular_momentum) {
  const std::vector<Filling> found = lowest_fillings(up, down, angular_momentum, kMostFillings);
  const std::vector<Multiplet> multiplets =
      multiplets_of(found, angular_momentum == 0, kMostFillings);
  if (multiplets.empty()) {
    throw InputError(fmt::format(
        "--angular-momentum: this state takes more than {} determinants; give a higher --spin, or "
        "a lower --angular-momentum",
        kMostProducts));
  }
  std::vector<Filling> fillings;
  std::map<Filling, int> numbers;
  for (const Multiplet& multiplet : multiplets) {
    for (const Filling& filling : multiplet)
      numbers.emplace(fillings.emplace_back(filling), numbers.size());
  }
  const std::vector<Expansion> coulomb = coulomb_matrix(numbers);

  // Mirroring an orbital is taking its complex conjugate.
  DotState state;
  LowestSum sum = lowest_sum(coulomb, spin_basis(multiplets, angular_momentum == 0 ? 1 : 0));
  if (angular_momentum == 0) {
    const LowestSum odd = lowest_sum(coulomb, spin_basis(multiplets, -1));
    const bool is_odd = odd.energy < sum.energy - 1e-9;
    state.values = is_odd ? DotState::Values::imaginary : DotState::Values::real;
    if (is_odd) sum = odd;
  }
  state.repulsion = sum.energy;
  std::vector<bool> is_kept;
  state.is_whole =
      choose_multiplets(multiplets, sum, is_kept) > 0.9 && found.size() < kMostFillings;

  std::vector<double> sizes;
  for (const double weight : sum.weights) sizes.push_back(std::abs(weight));
  std::map<int, double> lowest;
  for (const std::size_t j : largest_first(sizes)) {
    if (!is_kept[sum.basis[j].multiplet]) continue;
    Expansion admixture = sum.basis[j].sum;
    const bool is_largest = lowest.empty();  // its weight would only scale the sum
    for (auto& [index, value] : admixture) {
      index = product_of(fillings[index], state);
      lowest[index] += sum.weights[static_cast<Eigen::Index>(j)] * value;
    }
    if (!is_largest && state.admixtures.size() < kMostAdmixtures)
      state.admixtures.push_back(admixture);
  }
  for (const auto& [index, value] : lowest) state.lowest.push_back({index, value});
  return state;
}

}  // namespace driftwalk
