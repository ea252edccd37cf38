// Starting positions.

#include <algorithm>
#include <cmath>

#include "driftwalk/chains.hpp"
#include "model/cloud.hpp"

namespace driftwalk {
namespace {

using Place = std::array<double, 3>;

/// The spread of each particle along each axis: that of the cloud without interaction.
std::vector<Place> start_widths(const System& system, const TrialFunction& trial) {
  std::vector<Place> widths(system.particles);
  if (system.is_atom()) {
    for (int i = 0; i < system.particles; ++i) {
      const bool inner = i == 0 || i == system.up();
      widths[i].fill((inner ? 1 : 3.5) / (trial.alpha * system.charge));
    }
    return widths;
  }
  Place cloud = free_widths(system);
  for (double& width : cloud) width /= std::sqrt(trial.alpha);
  std::fill(widths.begin(), widths.end(), cloud);
  return widths;
}

bool is_clear(const Place& x, const std::vector<Place>& placed, double distance) {
  return std::all_of(placed.begin(), placed.end(), [&](const Place& y) {
    double square = 0;
    for (int d = 0; d < 3; ++d) square += (x[d] - y[d]) * (x[d] - y[d]);
    return square > distance * distance;
  });
}

/// Uniform rather than Gaussian: a particle far out in a tail makes the Slater matrix singular.
/// Each failed try widens the cloud, so the number of tries grows only as the log of the density.
std::vector<Place> scatter(const System& system, const std::vector<Place>& widths,
                           std::mt19937_64& generator) {
  const double distance = std::max(1.2 * system.hard_core, 1e-6 * widths[0][0]);
  std::vector<Place> placed;
  double widening = 1;
  for (int tries = 1; placed.size() < widths.size(); ++tries) {
    Place x{};
    for (int d = 0; d < system.dim; ++d) {
      x[d] =
          std::sqrt(12.0) * widening * widths[placed.size()][d] * (draw_uniform(generator) - 0.5);
    }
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
void space_evenly(const System& system, const TrialFunction& trial, std::vector<Place>& places,
                  std::mt19937_64& generator) {
  for (int i = 0; i < system.particles; ++i) {
    const int count = i < system.up() ? system.up() : system.down();
    const int slot = i < system.up() ? i : i - system.up();
    const double share = (slot + 0.25 + 0.5 * draw_uniform(generator)) / count;
    double angle = 0;  // solves 2 angle + sin(2 angle) = π (2 share - 1)
    for (int step = 0; step < 20; ++step) {
      angle -= (2 * angle + std::sin(2 * angle) - M_PI * (2 * share - 1)) /
               (2 + 2 * std::cos(2 * angle));
    }
    places[i][0] = std::sin(angle) * std::sqrt(2 * count / (trial.alpha * system.omega[0]));
  }
}

}  // namespace

ChainGroup start_group(const System& system, const TrialFunction& trial, std::uint64_t seed,
                       std::uint64_t index) {
  ChainGroup group;
  group.index = index;
  group.stream = make_stream({seed, Purpose::moves, index});
  group.positions.resize(static_cast<std::size_t>(system.particles) * system.dim);
  group.momenta.resize(group.positions.size());
  group.ages.resize(system.particles);
  std::mt19937_64 generator = make_generator({seed, Purpose::start, index});
  const std::vector<Place> widths = start_widths(system, trial);
  for (int lane = 0; lane < kGroupSize; ++lane) {
    std::vector<Place> places = scatter(system, widths, generator);
    if (system.dim == 1 && system.is_fermionic()) space_evenly(system, trial, places, generator);
    for (std::size_t k = 0; k < group.positions.size(); ++k) {
      group.positions[k][lane] = places[k / system.dim][k % system.dim];
      group.momenta[k][lane] = draw_normal(generator);
    }
  }
  return group;
}

}  // namespace driftwalk
