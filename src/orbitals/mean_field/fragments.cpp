#include "orbitals/mean_field/fragments.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <optional>
#include <utility>

#include "orbitals/mean_field/common_orbitals.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double kPartingOfBond = 0.8;
/// In decay lengths of the outermost electron: beyond the first a bond may break, and beyond the
/// second it has.
constexpr double kLongBond = 2.1;
constexpr double kBrokenBond = 3.5;
/// Local exchange misjudges an electron's affinity by up to about this.
constexpr double kDoubt = 0.08;

double bond_length(const System& system, const MeanField& field) {
  const double binding = std::max(-field.orbitals[orbital_count(system) - 1].energy, 0.08);
  return std::sqrt(2 * binding) * (field.wells[1].place[0] - field.wells[0].place[0]);
}

/// Integrals and densities of orbitals that each go as one of the axes.
class GridBasis {
 public:
  GridBasis(const NuclearGrid& grid, const OrbitalsOnGrid& basis)
      : grid_(grid), size_(basis.values.cols()) {
    for (int m = 0; m < size_; ++m) members_[basis.axes[m]].push_back(m);
    for (int axis = 0; axis < 3; ++axis) values_[axis] = basis.values(Eigen::all, members_[axis]);
  }

  MatrixXd matrix_of(const VectorXd& function) const {
    MatrixXd matrix = MatrixXd::Zero(size_, size_), block;
    for (int axis = 0; axis < 3; ++axis) {
      if (axis < 2) {  // those that go as z are the twins of those that go as y
        const MatrixXd weighted = function.cwiseProduct(grid_.weights).asDiagonal() * values_[axis];
        block = values_[axis].transpose() * weighted;
      }
      matrix(members_[axis], members_[axis]) = block;
    }
    return matrix;
  }

  VectorXd density_of(const MatrixXd& orbitals) const {
    VectorXd density = VectorXd::Zero(grid_.x.size());
    for (int axis = 0; axis < 3; ++axis)
      density += MatrixXd(values_[axis] * MatrixXd(orbitals(members_[axis], Eigen::all)))
                     .rowwise()
                     .squaredNorm();
    return density;
  }

 private:
  const NuclearGrid& grid_;
  Eigen::Index size_;
  std::array<std::vector<int>, 3> members_;
  std::array<MatrixXd, 3> values_;
};

double spin_field(const System& system, const NuclearGrid& grid, const GridBasis& basis,
                  const MatrixXd& bare, const Arrangement& arrangement,
                  std::vector<MatrixXd>& fields) {
  const double charge = system.interaction == "none" ? 0 : 1;
  const std::array densities{basis.density_of(arrangement.sets[0]),
                             basis.density_of(arrangement.sets[1])};
  const std::array repulsions{grid.repulsion_of(densities[0]), grid.repulsion_of(densities[1])};
  fields.resize(2);
  double energy = 0;
  for (const int s : {0, 1}) {
    VectorXd direct = repulsions[1 - s], exchange = 0 * direct;
    if (orbital_count(system) > 1) {  // otherwise that is exact
      direct += repulsions[s];
      exchange =
          -1.5 * kSlaterExchange * (6 / std::numbers::pi * densities[s].array()).pow(1.0 / 3);
    }
    fields[s] = bare + charge * basis.matrix_of(direct + exchange);
    energy += arrangement.sets[s].cwiseProduct(MatrixXd(bare * arrangement.sets[s])).sum() +
              charge * densities[s].cwiseProduct(grid.weights).dot(direct / 2 + 0.75 * exchange);
  }
  return energy;
}

/// The 1s, 2s, 2p_x, 2p_y and 2p_z of one atom, as far as the basis has them.
std::vector<VectorXd> atomic_orbitals(const SharingModel& model, int atom) {
  std::array<std::vector<VectorXd>, 3> by_axis;
  for (const VectorXd& state : model.states_in(atom)) {
    Eigen::Index leading = 0;
    state.cwiseAbs().maxCoeff(&leading);
    std::vector<VectorXd>& own = by_axis[model.symmetries[leading]];
    if (own.size() < (model.symmetries[leading] == 0 ? 3 : 1)) own.push_back(state);
  }
  for (const int axis : {1, 2})
    by_axis[0].insert(by_axis[0].end(), by_axis[axis].begin(), by_axis[axis].end());
  return by_axis[0];
}

/// The p orbital along the bond is the last to be filled twice.
WellFilling filling_of(std::vector<VectorXd> orbitals, int electrons, int spin) {
  const int more = (electrons + std::abs(spin)) / 2, fewer = electrons - more;
  if (more > 2) std::reverse(orbitals.begin() + 2, orbitals.begin() + more);
  WellFilling filling{{orbitals.begin(), orbitals.begin() + fewer},
                      {orbitals.begin() + fewer, orbitals.begin() + more},
                      spin < 0 ? 1 : 0};
  std::ranges::reverse(filling.singles);
  return filling;
}

/// With so many electrons on the first atom, and the atoms' spins as near to Hund's as the total
/// allows.
std::optional<Arrangement> atoms_with(const System& system,
                                      const std::array<std::vector<VectorXd>, 2>& orbitals,
                                      int first) {
  const std::array electrons{first, system.particles - first};
  std::map<int, std::array<int, 2>> by_misfit;
  for (int spin = first; spin >= -first; spin -= 2) {
    const std::array spins{spin, system.spin - spin};
    int misfit = 0;
    bool fits = true;
    for (const int a : {0, 1}) {
      const int own = std::abs(spins[a]), excess = own - hund_spin(electrons[a]);
      fits = fits && own <= electrons[a] && electrons[a] + own <= 2 * std::ssize(orbitals[a]);
      misfit += excess > 0 ? 3 * excess : -excess;  // a higher spin must promote an electron
    }
    if (fits) by_misfit.emplace(misfit, spins);
  }
  if (by_misfit.empty()) return {};
  const std::array<int, 2> spins = by_misfit.begin()->second;
  return arrangement_of({filling_of(orbitals[0], electrons[0], spins[0]),
                         filling_of(orbitals[1], electrons[1], spins[1])},
                        orbitals[0][0].size());
}

/// Each atom within one electron of an even share of the charge.
std::vector<Arrangement> starts_for(const System& system, const std::vector<Nucleus>& nuclei,
                                    const SharingModel& model) {
  const double even = (system.particles + nuclei[0].charge - nuclei[1].charge) / 2.0;
  const std::array orbitals{atomic_orbitals(model, 0), atomic_orbitals(model, 1)};
  const auto size = model.hamiltonian.rows();
  std::vector<Arrangement> starts;
  if (system.occupation.empty())
    starts.push_back(
        {{MatrixXd::Identity(size, system.up()), MatrixXd::Identity(size, system.down())},
         {1, 1},
         {}});
  for (int first = system.particles; first >= 0; --first) {
    const bool is_wanted =
        system.occupation.empty()
            ? std::abs(first - std::clamp<double>(even, 0, system.particles)) < 1.6
            : first == system.occupation[0];
    if (const auto start = is_wanted ? atoms_with(system, orbitals, first) : std::nullopt)
      starts.push_back(*start);
  }
  if (!starts.empty()) return starts;
  throw InputError(
      "--occupation: the 1s, 2s and 2p orbitals of an atom cannot hold that with this --spin; give "
      "it fewer electrons, or leave --occupation out");
}

void adopt(const CommonOrbitals& common, const OrbitalsOnGrid& basis, MeanField& field) {
  std::vector<MatrixXd> mirrors{basis.mirror.asDiagonal()};
  for (const int axis : {1, 2}) {
    MatrixXd& mirror =
        mirrors.emplace_back(MatrixXd::Identity(basis.mirror.size(), basis.mirror.size()));
    for (int m = 0; m < mirror.rows(); ++m) mirror(m, m) = basis.axes[m] == axis ? -1 : 1;
  }
  std::array<bool, 3> kept{};
  const std::vector<int> parities = common.parities(mirrors, kept);
  const std::vector<Orbital> before = std::exchange(field.orbitals, {});
  std::map<std::string, int> ranks;
  for (int m = 0; m < common.vectors.cols(); ++m) {
    const VectorXd c = common.vectors.col(m);
    Orbital orbital{"",
                    0,
                    parities[m],
                    m,
                    m < common.whole_pairs && (before[m].is_core || !common.amplitudes.empty()),
                    {}};
    std::map<int, double> sums;
    std::array<double, 3> weights{};
    for (int k = 0; k < c.size(); ++k) {
      orbital.energy += c[k] * c[k] * before[k].energy;
      weights[basis.axes[k]] += c[k] * c[k];
      for (const auto& [index, value] : before[k].expansion) sums[index] += c[k] * value;
    }
    for (const auto& [index, value] : sums) {
      if (std::abs(value) > 1e-9) orbital.expansion.push_back({index, value});
    }
    const std::string name = weights[0] > 0.3 ? "sigma" : weights[1] > 0.3 ? "pi_y" : "pi_z";
    orbital.label = std::to_string(++ranks[name]) + name;
    field.orbitals.push_back(orbital);
  }
  field.amplitudes = common.amplitudes;
  field.sharing.stiffness = common.stiffness;
  field.pairing_orbitals = std::max(field.pairing_orbitals, common.used);
}

}  // namespace

bool may_part(const System& system, const MeanField& field) {
  return system.recipe > 1 && field.wells.size() == 2 &&
         (!system.occupation.empty() || bond_length(system, field) > kLongBond);
}

std::vector<VectorXd> part_into_fragments(const System& system, const std::vector<Nucleus>& nuclei,
                                          const NuclearGrid& grid, const OrbitalsOnGrid& basis,
                                          MeanField& field) {
  const GridBasis integrals(grid, basis);
  const MatrixXd bare = basis.kinetic + integrals.matrix_of(grid.attraction);
  VectorXd share(grid.x.size()), energies(basis.axes.size());
  for (int k = 0; k < share.size(); ++k) {
    std::array<double, 2> shares{};
    well_shares(field.wells, {grid.x[k], grid.across[k], 0}, 3, shares);
    share[k] = shares[0];
  }
  for (int m = 0; m < energies.size(); ++m)  // twins must not mix
    energies[m] = field.orbitals[m].energy + 1e-5 * basis.axes[m];
  const SharingModel model{energies.asDiagonal(),
                           {integrals.matrix_of(share), integrals.matrix_of(1 - share.array())},
                           basis.axes,
                           0.5,
                           [&](const Arrangement& arrangement, std::vector<MatrixXd>& fields) {
                             return spin_field(system, grid, integrals, bare, arrangement, fields);
                           }};
  std::vector<Arrangement> arrangements = starts_for(system, nuclei, model);
  for (Arrangement& arrangement : arrangements) arrangement = model.relaxed(arrangement);
  const bool is_broken = bond_length(system, field) > kBrokenBond;
  const bool repels = system.interaction != "none" && system.particles > 1;
  field.sharing = model.lowest_of(arrangements, repels ? kDoubt : 0);
  field.sharing.needs_hops = is_broken;

  const Arrangement& lowest = arrangements[0];
  const CommonOrbitals common(model, lowest, true, kPartingOfBond);
  if (!is_broken && common.amplitudes.empty() && system.occupation.empty()) return {};
  adopt(common, basis, field);
  return {integrals.density_of(lowest.sets[0]), integrals.density_of(lowest.sets[1])};
}

}  // namespace driftwalk
