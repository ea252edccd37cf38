#include "orbitals/configurations/orbital_hamiltonian.hpp"

#include <algorithm>
#include <bit>

#include "orbitals/configurations/hermitian.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXcd;

OrbitalBits bit_of(int orbital) { return OrbitalBits{1} << orbital; }

}  // namespace

Hop::Hop(OrbitalBits after, OrbitalBits before)
    : to(std::countr_zero(after & ~before)),
      from(std::countr_zero(before & ~after)),
      result(before ^ bit_of(to) ^ bit_of(from)) {
  const OrbitalBits between = bit_of(std::max(to, from)) - 2 * bit_of(std::min(to, from));
  sign = std::popcount(before & between) % 2 == 0 ? 1 : -1;
}

MatrixXcd conserving(MatrixXcd matrix, const Eigen::VectorXd& momenta) {
  for (int k = 0; k < matrix.size(); ++k) {
    if (momenta[k % matrix.rows()] != momenta[k / matrix.rows()]) matrix(k) = 0;
  }
  return matrix;
}

Eigen::VectorXd means_in(const MatrixXcd& orbitals, const Eigen::VectorXd& values) {
  const Eigen::MatrixXd shares = orbitals.cwiseAbs2();
  return shares.transpose() * values;
}

OrbitalHamiltonian OrbitalHamiltonian::among(const MatrixXcd& orbitals) const {
  // Each round turns the first index, and moves it to the end.
  MatrixXcd turned = pairs;
  for (int round = 0; round < 4 && pairs.size() > 0; ++round) {
    const MatrixXcd rows = turned.reshaped(size(), turned.size() / size()).transpose();
    turned = product_of(rows, round % 2 == 0 ? MatrixXcd(orbitals.conjugate()) : orbitals);
  }
  const Eigen::Index square = pairs.size() > 0 ? orbitals.cols() * orbitals.cols() : 0;
  return {in_basis(one_body, orbitals), turned.reshaped(square, square), means_in(orbitals, levels),
          means_in(orbitals, momenta).array().round()};
}

OrbitalHamiltonian::Number OrbitalHamiltonian::field(int to, int from, int spin,
                                                     const DeterminantBits& others) const {
  Number sum = 0;
  for (int s = 0; s < 2 && pairs.size() > 0; ++s) {
    for (OrbitalBits left = others[s]; left != 0; left &= left - 1) {
      const int k = std::countr_zero(left);
      sum += pair(to, from, k, k) - (s == spin ? pair(to, k, k, from) : 0);
    }
  }
  return sum;
}

OrbitalHamiltonian::Number OrbitalHamiltonian::element(const DeterminantBits& to,
                                                       const DeterminantBits& from) const {
  const int up = std::popcount(to[0] & ~from[0]), down = std::popcount(to[1] & ~from[1]);
  if (up + down > (pairs.size() > 0 ? 2 : 1)) return 0;
  if (up + down == 0) {
    Number sum = 0;
    for (int s = 0; s < 2; ++s) {
      for (OrbitalBits left = from[s]; left != 0; left &= left - 1) {
        const int a = std::countr_zero(left);
        sum += one_body(a, a) + 0.5 * field(a, a, s, from);
      }
    }
    return sum.real();
  }
  const int spin = up > 0 ? 0 : 1;
  const Hop first(to[spin], from[spin]);
  if (up + down == 1)
    return 1.0 * first.sign *
           (one_body(first.to, first.from) + field(first.to, first.from, spin, from));
  const bool are_alike = up != down;
  const Hop second = are_alike ? Hop(to[spin], first.result) : Hop(to[1], from[1]);
  return 1.0 * first.sign * second.sign *
         (pair(first.to, first.from, second.to, second.from) -
          (are_alike ? pair(first.to, second.from, second.to, first.from) : 0));
}

void OrbitalHamiltonian::visit_neighbours(
    const DeterminantBits& from, const std::function<void(const DeterminantBits&)>& visit) const {
  struct Change {
    int spin;
    int from;
    int to;
  };
  std::vector<Change> changes;
  for (int s = 0; s < 2; ++s) {
    for (const int i : orbitals_in(from[s])) {
      for (const int a : orbitals_in(~from[s] & (bit_of(size()) - 1))) changes.push_back({s, i, a});
    }
  }
  const auto changed = [](DeterminantBits bits, const Change& change) {
    bits[change.spin] ^= bit_of(change.from) | bit_of(change.to);
    return bits;
  };
  const auto turn = [&](const Change& change) { return momenta[change.to] - momenta[change.from]; };
  for (auto first = changes.begin(); first != changes.end(); ++first) {
    if (turn(*first) == 0) visit(changed(from, *first));
    for (auto second = changes.begin(); second != first; ++second) {
      const bool is_new =
          first->spin != second->spin || (first->from > second->from && first->to > second->to);
      if (is_new && turn(*first) + turn(*second) == 0)
        visit(changed(changed(from, *first), *second));
    }
  }
}

}  // namespace driftwalk
