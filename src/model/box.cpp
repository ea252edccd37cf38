#include "model/box.hpp"

#include <algorithm>
#include <cmath>

#include "driftwalk/error.hpp"
#include "orbitals/filling.hpp"
#include "periodic/box_options.hpp"
#include "periodic/crystal_start.hpp"

namespace driftwalk {
namespace {

constexpr double kDensestPacking = 0.2;  // at which random starts still find room

Box solved_box(const Model& model) { return Box(model); }

PairedWaves solved_pairing(const Model& model) {
  return paired_waves(model, box_of(model).cell, box_of(model).bands);
}

double correlation_energy(const Box& box) {
  return std::max(box.pairs[0].kinetic, box.pairs[1].kinetic);
}

}  // namespace

Box::Box(const Model& model)
    : cell(model.parameter("cell"), model.dim),
      spacing(spacing_of(model)),
      density(model.particles / cell.volume),
      twist(cell.given.wave_vector(twist_of(model))),
      cut(cell, model.force(), model.particles) {
  const double core = model.force().core;
  if (density * ball(model.dim, core / 2) > kDensestPacking || core > 0.9 * cell.reach) {
    throw InputError(
        "--hard-core: the spheres fill more than a fifth of the box, or reach across half of it; "
        "lower --hard-core or --density, or raise --particles");
  }
  if (cut.charge > 0)
    ewald = EwaldSplit::for_error(cell, model.particles, ewald_accuracy_of(model) / spacing);
  const PairInBox problem{cell, model.force(), cut, density, spacing, model.mass()};
  for (HealedPair& pair : pairs) pair.detail = spacing / 2;
  if (model.interacts() && std::max(model.up(), model.down()) > 1)
    pairs[0] = healed_pair(problem, model.is_fermionic());
  if (model.interacts() && model.up() > 0 && model.down() > 0)
    pairs[1] = healed_pair(problem, false);
  if (!model.formula.empty()) potential = harmonics_of(cell, model.kind().potential(model));
  const CrystalProblem crystal{model, cell, potential, cut.charge, spacing};
  may_be_crystal = may_crystallize(crystal);
  bands = is_crystal(model) ? crystal_bands(crystal, twist)
                            : solve_bands(model, cell, potential, twist);
}

const Box& box_of(const Model& model) { return model.derived(solved_box); }

const PairedWaves& paired_waves_of(const Model& model) { return model.derived(solved_pairing); }

std::optional<std::string> open_shell_warning(const Model& model) {
  if (!model.interacts() || !box_of(model).bands.open_shell) return {};
  return "the particles leave an open shell at this twist, so the orbitals are one of several "
         "equal fillings and the energy may lie above the ground state's; use --twist average, or "
         "a number of --particles that fills a shell";
}

bool has_rival_phases(const Model& model) {
  return model.is_periodic() && !model.texts.contains("phase") && box_of(model).may_be_crystal;
}

/// The fastest motion is that between neighbours or in a well of the potential, and the slowest is
/// sound or a plasmon at the longest wavelength.
Scales box_scales(const Model& model) {
  const Box& box = box_of(model);
  const double mass = model.mass();
  double curvature = 0;
  for (const auto& [n, amplitude] : box.potential)
    curvature += std::abs(amplitude) * std::pow(box.cell.wave_number(n), 2) / model.dim;
  const double fermi = std::pow(box.cell.radius_of_waves(orbital_count(model)), 2) / (2 * mass);
  const double energy = std::max(
      std::max(4 / (mass * std::pow(box.spacing * std::max(3.0 - model.dim, 1.0), 2)), fermi) +
          3 * correlation_energy(box),
      std::sqrt(curvature / mass));

  const double k = box.cell.wave_number(box.cell.stars(1)[0][0]), free = k * k / (2 * mass);
  double stiffness = 2 * correlation_energy(box) + (model.is_fermionic() ? fermi / model.dim : 0);
  if (box.cut.charge > 0)
    stiffness += box.density * box.cut.charge * coulomb_transform(model.dim, k);
  return {energy, std::max(2 / energy, 1 / std::sqrt(free * (free + 2 * stiffness))), 1 / energy};
}

Tuning box_tuning(const Model& model) {
  return {.scaled_beta = 0,
          .beta = 0,
          .polynomial_cloud = 1,
          .acceptance = 0.72,
          .softens_whole_kicks = model.is_fermionic(),
          .lengthens_soft_moves = false,
          .shortens_warmups = true,
          .excitation = 2 * model.relaxation_time() * model.energy_scale(),
          .hopeless_spins = kMaxFermions,  // full shells make the energy jump with the spin
          .usual_variance = model.force().core > 0 ? 2 : 0.15,
          .usual_variance_of_many_body = model.force().core > 0 ? 2 : 0.05,
          .stiffening = 0.5,
          .bend = std::max(10.0 / std::max(model.particles - 1, 1), kLeastBend),
          .smallest_step = 0.01,
          .most_scaled_steps = 4000,
          .most_steps = 4000,
          .energy_memory = 2 * model.shortest_time(),
          .scaled_lacks_cusp = false,
          .histogram_tail = 0};
}

}  // namespace driftwalk
