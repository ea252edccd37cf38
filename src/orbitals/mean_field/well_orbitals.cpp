// The mean field of a potential: its wells, the states of one particle, how the particles share the
// wells, and the orbitals and scales that follow.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "orbitals/mean_field/common_orbitals.hpp"
#include "orbitals/mean_field/occupation.hpp"
#include "orbitals/mean_field/surveyed.hpp"
#include "orbitals/mean_field/well_density.hpp"
#include "orbitals/mean_field/well_sharing.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double kParting = 0.9;

/// Between the states: the reflection of each axis about the middle of the cloud.
std::vector<MatrixXd> mirrors_of(const OneBodyStates& states, const Place& centre) {
  const ProductBasis& basis = states.basis;
  std::vector<MatrixXd> mirrors;
  for (int d = 0; d < basis.dim; ++d) {
    const SplineAxis& axis = basis.axes[d];
    const MatrixXd images =
        axis.weights.asDiagonal() * axis.at(2 * centre[d] - axis.x.array(), basis.functions[d]);
    const MatrixXd along = basis.matrix_along(d, basis.values(d).transpose() * images);
    mirrors.emplace_back(states.vectors.transpose() * MatrixXd(along * states.vectors));
  }
  return mirrors;
}

MatrixXd weighted_orbitals(const Arrangement& arrangement, std::size_t first, std::size_t end) {
  MatrixXd all(arrangement.sets[0].rows(), 0);
  for (std::size_t s = first; s < end; ++s) {
    const MatrixXd& set = arrangement.sets[s];
    all.conservativeResize(Eigen::NoChange, all.cols() + set.cols());
    all.rightCols(set.cols()) = std::sqrt(arrangement.copies[s]) * set;
  }
  return all;
}

Orbital orbital_of(const OneBodyStates& states, const VectorXd& vector, int index) {
  const VectorXd c = states.vectors * vector;
  Orbital orbital{
      std::to_string(index), vector.cwiseAbs2().dot(states.energies), 0, index, false, {}};
  for (int k = 0; k < c.size(); ++k) {
    if (std::abs(c[k]) > 1e-8) orbital.expansion.push_back({k, c[k]});
    const QuantumNumbers& n = states.basis.products[k];
    if (states.separates && std::abs(c[k]) > 0.999)
      orbital.label = fmt::format("({})", fmt::join(n.begin(), n.begin() + states.basis.dim, ","));
  }
  return orbital;
}

/// From the wells that hold particles.
void set_scales(int dim, const Surveyed& survey, MeanField& field) {
  const std::vector<double>& populations = field.sharing.populations;
  const double most = std::ranges::max(populations);
  const auto fullest = std::ranges::find_if(populations, [&](double n) { return n > 0.9 * most; }) -
                       populations.begin();
  Place& frequencies = field.cloud.frequencies;
  double product = 1, lowest = HUGE_VAL, highest = 0;
  for (int d = 0; d < dim; ++d) {
    frequencies[d] = std::pow(field.wells[fullest].widths[d], -2);
    for (int e = 0; e < d; ++e) {
      if (std::abs(frequencies[d] / frequencies[e] - 1) < 1e-3) frequencies[d] = frequencies[e];
    }
    product *= frequencies[d];
    for (std::size_t a = 0; a < populations.size(); ++a) {
      if (populations[a] < 0.01 * most) continue;
      lowest = std::min(lowest, std::pow(field.wells[a].widths[d], -2));
      highest = std::max({highest, std::pow(field.wells[a].widths[d], -2),
                          std::pow(2 * survey.terrain.wells[a].widths[d], -2)});
    }
  }
  // Tunnelling may be far slower still, but then the chains hop.
  const VectorXd& energies = survey.states.energies;
  field.scales = {std::pow(product, 1.0 / dim),
                  1 / std::clamp(energies[1] - energies[0], lowest / 4, lowest), 1 / highest};
}

void add_cautions(const Surveyed& survey, MeanField& field) {
  if (!survey.states.are_resolved()) {
    field.cautions.push_back(fmt::format(
        "the potential is not resolved: the orbitals miss about {:.1g} for each particle, so the "
        "energy is a looser upper bound, and they may have false nodes that bias dmc; smooth the "
        "potential's sharpest features, or turn it so that they lie along an axis",
        survey.states.error));
  }
  if (survey.terrain.has_more_wells) {
    field.cautions.push_back(fmt::format(
        "only the lowest {} wells are told apart, so the particles may share them in a way that is "
        "not the lowest; confine them more tightly",
        kMostWells));
  }
}

}  // namespace

VectorXd sign_probe(const OneBodyStates& states) {
  const ProductBasis& basis = states.basis;
  const Cloud cloud = cloud_in(basis, states.vectors);
  VectorXd probe = VectorXd::Ones(std::ssize(basis.products));
  for (int d = 0; d < basis.dim; ++d) {
    const Eigen::ArrayXd z = (basis.axes[d].x.array() - cloud.centre[d]) / cloud.widths[d];
    const VectorXd bump = basis.axes[d].weights.array() / (0.1 + (z - 0.61 - 0.17 * d).square());
    const VectorXd along = basis.values(d).transpose() * bump;
    for (int k = 0; k < probe.size(); ++k) probe[k] *= along[basis.products[k][d]];
  }
  return probe;
}

std::shared_ptr<const Surveyed> survey_wells(const System& system, const PairForce& force,
                                             const PotentialAt& potential) {
  const bool repels = force.acts && system.particles > 1;
  const bool uses_other_wells = repels || !system.occupation.empty();
  const auto survey = std::make_shared<Surveyed>();
  survey->terrain = find_wells(system, force, potential);
  const int filled = orbital_count(system), wells = static_cast<int>(survey->terrain.wells.size());
  const int count = uses_other_wells
                        ? 2 * filled + std::max(10 * system.dim, (2 + system.dim) * wells)
                        : filled + 2 * system.dim + wells;
  survey->states = one_body_states(
      {potential, survey->terrain, system.dim, filled, count, repels, uses_other_wells});
  const VectorXd probe = sign_probe(survey->states);
  for (auto state : survey->states.vectors.colwise()) state *= std::copysign(1, state.dot(probe));
  return survey;
}

MeanField solve_wells(const System& system, const PairForce& force, const Surveyed& survey) {
  const OneBodyStates& states = survey.states;
  const ProductBasis& basis = states.basis;
  std::vector<WellSite> sites;
  for (const Minimum& well : survey.terrain.wells) sites.push_back({well.place});
  validate_occupation(system, sites);
  const WellSharing shared(system, force, states, survey.terrain);
  const CommonOrbitals common(shared.model, shared.lowest, system.is_fermionic(), kParting);

  MeanField field;
  for (int d = 0; d < system.dim; ++d)
    field.axes.push_back(basis.axes[d].functions(basis.functions[d]));
  field.products = basis.products;
  field.amplitudes = common.amplitudes;
  field.wells = shared.wells;
  field.sharing = shared.sharing;
  field.sharing.stiffness = common.stiffness;
  field.escape = survey.terrain.escape;

  const std::size_t sets = shared.lowest.sets.size();
  field.cloud = cloud_in(basis, states.vectors * weighted_orbitals(shared.lowest, 0, sets));
  for (std::size_t spin = 0; spin < 2; ++spin) {
    if ((spin == 0 ? system.up() : system.down()) == 0) continue;
    const MatrixXd own =
        weighted_orbitals(shared.lowest, spin, system.is_fermionic() ? spin + 1 : sets);
    field.places[spin] =
        places_in(basis, states.vectors * own, field.wells, shared.model.populations(own));
  }
  const std::vector<int> parities =
      common.parities(mirrors_of(states, field.cloud.centre), field.cloud.mirrored);
  for (int m = 0; m < common.vectors.cols(); ++m) {
    Orbital& orbital = field.orbitals.emplace_back(orbital_of(states, common.vectors.col(m), m));
    orbital.symmetry = parities[m];
    orbital.is_core = m < common.whole_pairs && !common.amplitudes.empty();
  }
  field.pairing_orbitals = std::min<int>(
      field.orbitals.size(), std::max(common.used, 2 * orbital_count(system)) + 3 * system.dim);
  field.open_shell = field.wells.size() > 1 && shared.model.field
                         ? shared.open_shell
                         : ends_within_level(system, field.orbitals, 1e-3 * states.spacing());
  set_scales(system.dim, survey, field);
  add_cautions(survey, field);
  return field;
}

}  // namespace driftwalk
