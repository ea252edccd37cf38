#include "orbitals/mean_field/common_orbitals.hpp"

#include <algorithm>
#include <cmath>

#include "orbitals/mean_field/eigenstates.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// So large an amplitude keeps a whole pair in its orbital.
constexpr double kWholePair = 1e4;

/// Moving a particle between two orbitals costs a factor exp(-2 g), and should cost their overlap.
double stiffness_for(double overlap) { return std::min(-std::log(overlap + 1e-9) / 2, 3.0); }

/// Builds up an orthonormal basis, each time from what is new in a space.
class BasisBuilder {
 public:
  explicit BasisBuilder(const MatrixXd& hamiltonian)
      : one_(MatrixXd::Identity(hamiltonian.rows(), hamiltonian.rows())),
        lowered_(hamiltonian -
                 (2 * hamiltonian.diagonal().maxCoeff() - hamiltonian.diagonal().minCoeff()) *
                     one_),
        vectors_(hamiltonian.rows(), 0) {}

  const MatrixXd& vectors() const { return vectors_; }
  MatrixXd without_known(const MatrixXd& columns) const {
    return columns - vectors_ * MatrixXd(vectors_.transpose() * columns);
  }

  void add_as_they_are(const MatrixXd& columns) {
    const MatrixXd fresh = orthonormalized(without_known(columns));
    vectors_.conservativeResize(Eigen::NoChange, vectors_.cols() + fresh.cols());
    vectors_.rightCols(fresh.cols()) = fresh;
  }

  /// The Hamiltonian's eigenstates in the span of the columns.
  void add_by_energy(const MatrixXd& columns) {
    const MatrixXd fresh = orthonormalized(without_known(columns));
    add_lowest(fresh * fresh.transpose(), fresh.cols());
  }
  void add_the_rest() { add_lowest(without_known(one_), one_.cols() - vectors_.cols()); }

 private:
  void add_lowest(const MatrixXd& projector, Eigen::Index count) {
    const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(
        MatrixXd(projector * MatrixXd(lowered_ * projector)));
    MatrixXd lowest = solver.eigenvectors().leftCols(count);
    for (int k = 0; k < count; ++k) lowest.col(k) = with_fixed_sign(lowest.col(k));
    add_as_they_are(lowest);
  }

  MatrixXd one_;
  MatrixXd lowered_;  // all its eigenvalues are negative
  MatrixXd vectors_;
};

/// The orbitals of two spins, turned so that each overlaps with one of the other spin alone (Amos
/// and Hall). They come by falling overlap, and the unpaired last.
std::array<MatrixXd, 2> corresponding(const MatrixXd& more, const MatrixXd& fewer) {
  if (fewer.cols() == 0) return {more, fewer};
  // Where wells are so far apart that rounding would choose the partners, their order does.
  MatrixXd overlaps = more.transpose() * fewer;
  for (int k = 0; k < fewer.cols(); ++k)
    overlaps(k, k) += (overlaps(k, k) < -1e-6 ? -1e-4 : 1e-4) * (2 - 1.0 * k / fewer.cols());
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(MatrixXd(-overlaps * overlaps.transpose()));
  MatrixXd turn = solver.eigenvectors();
  for (int k = 0; k < turn.cols(); ++k) turn.col(k) = with_fixed_sign(turn.col(k));
  const MatrixXd partners = overlaps.transpose() * turn.leftCols(fewer.cols());
  return {more * turn, fewer * partners.colwise().normalized()};
}

}  // namespace

CommonOrbitals::CommonOrbitals(const SharingModel& model, const Arrangement& arrangement,
                               bool are_fermions, double parting) {
  const std::vector<MatrixXd>& sets = arrangement.sets;
  BasisBuilder basis(model.hamiltonian);
  if (!are_fermions) {
    MatrixXd sum = MatrixXd::Zero(sets[0].rows(), 1);
    double nearest = sets.size() == 1 ? 1 : 0;
    for (std::size_t s = 0; s < sets.size(); ++s) {
      sum +=
          std::copysign(std::sqrt(arrangement.copies[s]), sum.cwiseProduct(sets[s]).sum() + 1e-7) *
          sets[s];
      for (std::size_t other = 0; other < s; ++other)
        nearest = std::max(nearest, std::abs(sets[s].cwiseProduct(sets[other]).sum()));
    }
    basis.add_as_they_are(sum);
    stiffness = nearest < 0.999 ? stiffness_for(nearest) : 0;
  } else {
    const int fuller = sets[0].cols() >= sets[1].cols() ? 0 : 1;
    const auto [u, d] = corresponding(sets[fuller], sets[1 - fuller]);
    const auto pairs = static_cast<int>(d.cols()), unpaired = static_cast<int>(u.cols()) - pairs;
    const VectorXd overlaps = u.leftCols(pairs).cwiseProduct(d).colwise().sum();
    while (whole_pairs < pairs && overlaps[whole_pairs] >= parting) ++whole_pairs;
    const int parted = pairs - whole_pairs;
    const MatrixXd sums = u.leftCols(pairs) + d, differences = u.leftCols(pairs) - d;
    basis.add_by_energy(sums.leftCols(whole_pairs));
    basis.add_as_they_are(sums.rightCols(parted));
    basis.add_by_energy(u.rightCols(unpaired));
    basis.add_as_they_are(differences.rightCols(parted));
    if (parted > 0) {
      amplitudes.assign(whole_pairs, kWholePair);
      amplitudes.resize(u.cols(), 1);
      for (const double s : overlaps.tail(parted)) amplitudes.push_back(-(1 - s) / (1 + s));
    }
    // Two pairs may take the same two orbitals, and a pair may share a well with an unpaired one.
    if (parted > 0 && parted + unpaired > 1) {
      const double s = std::abs(overlaps[whole_pairs]);
      stiffness = (1 - s) * stiffness_for(s);
    }
  }
  used = static_cast<int>(basis.vectors().cols());
  basis.add_the_rest();
  vectors = basis.vectors();
}

std::vector<int> CommonOrbitals::parities(const std::vector<MatrixXd>& mirrors,
                                          std::array<bool, 3>& kept) const {
  std::vector<int> bits(vectors.cols());
  for (std::size_t d = 0; d < mirrors.size(); ++d) {
    const VectorXd parity = vectors.cwiseProduct(MatrixXd(mirrors[d] * vectors)).colwise().sum();
    kept[d] = parity.head(used).cwiseAbs().minCoeff() > 0.9999;
    for (int m = 0; kept[d] && m < parity.size(); ++m) bits[m] += parity[m] < 0 ? 1 << d : 0;
  }
  return bits;
}

}  // namespace driftwalk
