// Starting positions.

#include <algorithm>
#include <cmath>

#include "driftwalk/chains.hpp"
#include "model/model.hpp"
#include "sampling/box_start.hpp"
#include "system/space.hpp"

namespace driftwalk {
namespace {

/// A particle starts in a box around a centre, with these standard deviations.
struct StartBox {
  Place centre;
  Place widths;
};

/// The cloud without interaction.
std::vector<StartBox> scaled_boxes(const Model& model, const TrialFunction& trial) {
  const ScaledOrbitals orbitals = model.kind().scaled_orbitals(model);
  std::vector<StartBox> boxes;
  for (Place widths : orbitals.widths) {
    for (double& width : widths) width /= std::pow(trial.alpha, -orbitals.power);
    boxes.push_back({{}, widths});
  }
  return boxes;
}

/// Each spin is spread evenly over its density, and the second one fills the gaps of the first.
std::vector<StartBox> field_boxes(const Model& model, std::mt19937_64& generator) {
  const MeanField& field = model.mean_field();
  const double width = 0.05 * std::sqrt(model.shortest_time());
  std::vector<double> offsets(model.particles);
  for (double& offset : offsets) offset = 0.1 + 0.8 * draw_uniform(generator);
  std::vector<StartBox> boxes;
  for (const int spin : {0, 1}) {
    const std::vector<Place>& places = field.places[spin];
    const int count = spin == 0 ? model.up() : model.down();
    for (int slot = 0; slot < count; ++slot) {
      const double share = (slot + (spin == 0 ? offsets[slot] : 1 - offsets[slot])) / count;
      boxes.push_back(
          {places[static_cast<std::size_t>(share * places.size())], {width, width, width}});
    }
  }
  return boxes;
}

bool is_clear(const Place& x, const std::vector<Place>& placed, double distance) {
  return std::all_of(placed.begin(), placed.end(), [&](const Place& y) {
    double square = 0;
    for (int d = 0; d < 3; ++d) square += std::pow(separation(x[d], y[d]), 2);
    return square > distance * distance;
  });
}

/// Uniform rather than Gaussian: a particle far out in a tail makes the Slater matrix singular.
/// Each failed try widens the cloud, so the number of tries grows only as the log of the density.
std::vector<Place> scatter(const Model& model, const std::vector<StartBox>& boxes,
                           std::mt19937_64& generator) {
  const double distance = std::max(1.2 * model.hard_core, 1e-6 * boxes[0].widths[0]);
  std::vector<Place> placed;
  double widening = 1;
  for (int tries = 1; placed.size() < boxes.size(); ++tries) {
    const StartBox& box = boxes[placed.size()];
    Place x = box.centre;
    for (int d = 0; d < model.dim; ++d)
      x[d] += std::sqrt(12.0) * widening * box.widths[d] * (draw_uniform(generator) - 0.5);
    if (is_clear(x, placed, distance)) {
      placed.push_back(x);
      tries = 0;
    } else if (tries % 4 == 0) {
      widening *= 1.05;
    }
  }
  return placed;
}

/// In 1D, many fermions of one spin need even spacing: a polynomial through random points is too
/// ill-conditioned to invert. Spread them over the semicircle that is their density.
void space_evenly(const Model& model, const TrialFunction& trial, std::vector<Place>& places,
                  std::mt19937_64& generator) {
  for (int i = 0; i < model.particles; ++i) {
    const int count = i < model.up() ? model.up() : model.down();
    const int slot = i < model.up() ? i : i - model.up();
    const double share = (slot + 0.25 + 0.5 * draw_uniform(generator)) / count;
    double angle = 0;  // solves 2 angle + sin(2 angle) = π (2 share - 1)
    for (int step = 0; step < 20; ++step) {
      angle -= (2 * angle + std::sin(2 * angle) - M_PI * (2 * share - 1)) /
               (2 + 2 * std::cos(2 * angle));
    }
    places[i][0] = std::sin(angle) * std::sqrt(2 * count / (trial.alpha * model.omega[0]));
  }
}

}  // namespace

ChainGroup start_group(const System& system, const TrialFunction& trial, std::uint64_t seed,
                       std::uint64_t index) {
  return start_group(*model_of(system), trial, seed, index);
}

template <std::same_as<Model> Solved>
ChainGroup start_group(const Solved& model, const TrialFunction& trial, std::uint64_t seed,
                       std::uint64_t index) {
  ChainGroup group;
  group.index = index;
  group.stream = make_stream({seed, Purpose::moves, index});
  group.positions.resize(static_cast<std::size_t>(model.particles) * model.dim);
  group.momenta.resize(group.positions.size());
  group.ages.resize(model.particles);
  std::mt19937_64 generator = make_generator({seed, Purpose::start, index});
  const bool scaled = trial.has_scaled_orbitals();
  std::vector<StartBox> boxes = scaled ? scaled_boxes(model, trial) : std::vector<StartBox>();
  for (int lane = 0; lane < kGroupSize; ++lane) {
    if (!scaled && !model.is_periodic()) boxes = field_boxes(model, generator);
    std::vector<Place> places =
        model.is_periodic() ? box_start(model, generator) : scatter(model, boxes, generator);
    if (scaled && model.dim == 1 && model.is_fermionic())
      space_evenly(model, trial, places, generator);
    for (std::size_t k = 0; k < group.positions.size(); ++k) {
      group.positions[k][lane] = places[k / model.dim][k % model.dim];
      group.momenta[k][lane] = draw_normal(generator);
    }
  }
  return group;
}

template ChainGroup start_group(const Model&, const TrialFunction&, std::uint64_t, std::uint64_t);

}  // namespace driftwalk
