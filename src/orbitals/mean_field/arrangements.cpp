#include "orbitals/mean_field/arrangements.hpp"

#include <algorithm>
#include <cmath>

#include "orbitals/mean_field/eigenstates.hpp"
#include "system/interruption.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr std::size_t kMostRivals = 3;

/// The eigenstates that are most like the orbitals, once these are lowered by `shift`; turned among
/// themselves so that each stays near its orbital.
MatrixXd stepped(const MatrixXd& orbitals, const MatrixXd& field, double shift,
                 const std::vector<int>& symmetries) {
  if (orbitals.cols() == 0) return orbitals;
  std::vector<Eigenstate> states =
      eigenstates(field - shift * MatrixXd(orbitals * orbitals.transpose()), symmetries);
  for (Eigenstate& state : states)
    state.energy = -(orbitals.transpose() * state.vector).squaredNorm();
  std::ranges::stable_sort(states, {}, &Eigenstate::energy);
  MatrixXd kept(orbitals.rows(), orbitals.cols());
  for (int k = 0; k < kept.cols(); ++k) kept.col(k) = states[k].vector;
  return orthonormalized(kept * MatrixXd(kept.transpose() * orbitals));
}

}  // namespace

VectorXd with_fixed_sign(const VectorXd& vector) {
  int leading = 0;
  while (std::abs(vector[leading]) < 0.43 * vector.cwiseAbs().maxCoeff()) ++leading;
  return std::copysign(1, vector[leading]) * vector;
}

MatrixXd orthonormalized(const MatrixXd& columns) {
  if (columns.cols() == 0) return columns;
  const Eigen::SelfAdjointEigenSolver<MatrixXd> overlap(MatrixXd(columns.transpose() * columns));
  const MatrixXd half =
      overlap.eigenvectors() *
      overlap.eigenvalues().cwiseMax(1e-14).cwiseSqrt().cwiseInverse().asDiagonal();
  return columns * MatrixXd(half * overlap.eigenvectors().transpose());
}

/// The doubles come first, so that the singles of the two spins face each other in order.
Arrangement arrangement_of(const std::vector<WellFilling>& wells, Eigen::Index basis_size) {
  Arrangement arrangement{{}, {1, 1}, {}};
  for (const WellFilling& well : wells)
    arrangement.occupation.push_back(
        static_cast<int>(2 * well.doubles.size() + well.singles.size()));
  for (const int spin : {0, 1}) {
    std::vector<VectorXd> orbitals;
    for (const WellFilling& well : wells)
      orbitals.insert(orbitals.end(), well.doubles.begin(), well.doubles.end());
    for (const WellFilling& well : wells) {
      if (well.spin == spin)
        orbitals.insert(orbitals.end(), well.singles.begin(), well.singles.end());
    }
    MatrixXd set(basis_size, orbitals.size());
    for (int k = 0; k < set.cols(); ++k) set.col(k) = orbitals[k];
    arrangement.sets.push_back(orthonormalized(set));
  }
  return arrangement;
}

std::vector<VectorXd> SharingModel::states_in(int well) const {
  const auto size = hamiltonian.rows();
  MatrixXd inside = MatrixXd::Zero(size, size);
  std::size_t count = 0;
  for (const Eigenstate& state : eigenstates(shares[well], symmetries)) {
    if (state.energy < 0.45) continue;
    inside += state.vector * state.vector.transpose();
    ++count;
  }
  const double top = hamiltonian.diagonal().maxCoeff() + spacing;
  const MatrixXd lowered = (hamiltonian - top * MatrixXd::Identity(size, size)) * inside;
  std::vector<VectorXd> states;
  for (const Eigenstate& state : eigenstates(inside * lowered, symmetries)) {
    if (states.size() < count) states.push_back(with_fixed_sign(state.vector));
  }
  return states;
}

VectorXd SharingModel::populations(const MatrixXd& orbitals) const {
  VectorXd found(shares.size());
  for (int a = 0; a < found.size(); ++a)
    found[a] = orbitals.cwiseProduct(MatrixXd(shares[a] * orbitals)).sum();
  return found;
}

VectorXd SharingModel::populations(const Arrangement& arrangement) const {
  VectorXd sum = VectorXd::Zero(std::ssize(shares));
  for (std::size_t s = 0; s < arrangement.sets.size(); ++s)
    sum += arrangement.copies[s] * populations(arrangement.sets[s]);
  return sum;
}

Arrangement SharingModel::relaxed(Arrangement arrangement) const {
  const int rounds = hamiltonian.rows() > 100 ? 16 : 50;
  std::vector<MatrixXd> fields, next_fields;
  arrangement.energy = field(arrangement, fields);
  double shift = spacing;
  for (int round = 0; round < rounds; ++round) {
    allow_interruption();
    Arrangement next = arrangement;
    for (std::size_t s = 0; s < next.sets.size(); ++s)
      next.sets[s] = stepped(next.sets[s], fields[s], shift, symmetries);
    next.energy = field(next, next_fields);
    const double gain = arrangement.energy - next.energy;
    if (std::abs(gain) < 1e-9 * spacing) break;
    shift = gain > 0 ? std::max(0.7 * shift, 0.2 * spacing) : 3 * shift;
    if (gain < 0) continue;
    arrangement = next;
    fields = next_fields;
  }
  return arrangement;
}

Sharing SharingModel::lowest_of(std::vector<Arrangement>& arrangements, double doubt) const {
  const double close = 1e-4 * spacing;
  const double least = std::ranges::min(arrangements, {}, &Arrangement::energy).energy;
  std::ranges::stable_sort(arrangements, {}, [&](const Arrangement& a) {
    return std::floor((a.energy - least) / close);
  });
  const VectorXd lowest = populations(arrangements[0]);
  Sharing sharing{{lowest.begin(), lowest.end()}, 0, {}};
  std::vector<std::pair<VectorXd, double>> seen;
  for (const Arrangement& arrangement : arrangements) {
    const VectorXd own = populations(arrangement);
    const auto is_like = [&](const std::pair<VectorXd, double>& other) {
      const auto sorted = [](VectorXd numbers) {
        std::sort(numbers.begin(), numbers.end());
        return numbers;
      };
      const bool is_image = std::abs(other.second - arrangement.energy) < close &&
                            (sorted(own) - sorted(other.first)).cwiseAbs().maxCoeff() < 0.01;
      return is_image || (own - other.first).cwiseAbs().maxCoeff() < 0.6;
    };
    if (std::ranges::any_of(seen, is_like) || (!seen.empty() && arrangement.occupation.empty()))
      continue;
    if (!seen.empty() && arrangement.energy < least + doubt && sharing.rivals.size() < kMostRivals)
      sharing.rivals.push_back(arrangement.occupation);
    seen.emplace_back(own, arrangement.energy);
  }
  return sharing;
}

}  // namespace driftwalk
