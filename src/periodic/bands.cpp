#include "periodic/bands.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>
#include <utility>

#include "orbitals/configurations/hermitian.hpp"
#include "orbitals/filling.hpp"
#include "system/interruption.hpp"

namespace driftwalk {
namespace {

constexpr double kLeastAmplitude = 1e-5;
constexpr double kMostBandWork = 4e8;  // the sum of the blocks' cubed sizes

Miller difference(const Miller& a, const Miller& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

struct BlochState {
  double energy;
  int order;  // among equals
  Miller leading;
  Harmonics waves;
};

/// The sets of waves that the potential joins, in the order of their first ones.
std::vector<std::vector<Miller>> blocks_of(const std::vector<Miller>& waves,
                                           const Harmonics& potential) {
  std::map<Miller, bool> is_free;
  for (const Miller& n : waves) is_free[n] = true;
  std::vector<std::vector<Miller>> blocks;
  for (const Miller& first : waves) {
    if (!std::exchange(is_free[first], false)) continue;
    std::vector<Miller>& block = blocks.emplace_back(1, first);
    for (std::size_t k = 0; k < block.size(); ++k) {
      for (const auto& harmonic : potential) {
        const auto other = is_free.find(difference(block[k], harmonic.first));
        if (other != is_free.end() && std::exchange(other->second, false))
          block.push_back(other->first);
      }
    }
  }
  return blocks;
}

struct BandProblem {
  const Cell& cell;
  const Harmonics& potential;
  Place twist;
  double mass;
  int count;

  double kinetic(const Miller& n) const {
    const Place k = displaced(twist, 1, cell.wave_vector(n));
    return inner(k, k) / (2 * mass);
  }

  /// Energies that differ by less are taken to be equal.
  double resolution() const {
    double size = 0;
    for (const auto& [n, amplitude] : potential) size = std::max(size, std::abs(amplitude));
    return 1e-9 * std::pow(cell.radius_of_waves(count), 2) / mass + 1e-5 * size;
  }

  void add_states(const std::vector<Miller>& block, std::vector<BlochState>& to) const {
    allow_interruption();
    const Eigen::Index size = std::ssize(block);
    Eigen::MatrixXcd matrix = Eigen::MatrixXcd::Zero(size, size);
    for (Eigen::Index a = 0; a < size; ++a) {
      matrix(a, a) = kinetic(block[a]);
      for (Eigen::Index b = 0; b < a; ++b) {
        const auto found = potential.find(difference(block[a], block[b]));
        if (found != potential.end()) matrix(b, a) = std::conj(matrix(a, b) = found->second);
      }
    }
    const HermitianModes modes = lowest_modes(matrix, std::min<Eigen::Index>(size, count + 1));
    for (Eigen::Index m = 0; m < modes.vectors.cols(); ++m) {
      BlochState state{modes.values[m], static_cast<int>(to.size()), {}, {}};
      double largest = 0;
      for (Eigen::Index a = 0; a < size; ++a) {
        const double amplitude = std::abs(modes.vectors(a, m));
        if (amplitude > kLeastAmplitude) state.waves[block[a]] = modes.vectors(a, m);
        if (amplitude < 1.001 * largest) continue;
        largest = amplitude;
        state.leading = block[a];
      }
      to.push_back(state);
    }
  }

  /// One more than the count.
  std::vector<BlochState> lowest(const std::vector<std::vector<Miller>>& blocks) const {
    std::vector<BlochState> states;
    for (const std::vector<Miller>& block : blocks) add_states(block, states);
    std::ranges::stable_sort(states, {}, &BlochState::energy);
    const double least = resolution();
    for (std::size_t k = 1; k < states.size(); ++k) {
      if (states[k].energy < states[k - 1].energy + least) states[k].energy = states[k - 1].energy;
    }
    std::ranges::sort(states, {}, [](const BlochState& s) { return std::pair{s.energy, s.order}; });
    states.resize(count + 1);
    return states;
  }

  /// Widens the basis until the energies settle, or the work is too much.
  std::vector<BlochState> solve(bool& is_resolved) const {
    double limit = cell.radius_of_waves(count + 1), step = 0, depth = 0;
    while (std::ssize(cell.waves_within(limit, twist)) <= count) limit *= 1.1;
    for (const auto& [n, amplitude] : potential) {
      if (std::abs(amplitude) < 1.001 * depth) continue;
      depth = std::abs(amplitude);
      step = cell.wave_number(n);
    }
    std::vector<BlochState> states = lowest(blocks_of(cell.waves_within(limit, twist), {}));
    double change = HUGE_VAL;
    while (depth > 0 && change > 3e-5 * depth) {
      const auto blocks = blocks_of(cell.waves_within(limit += step, twist), potential);
      double work = 0;
      for (const std::vector<Miller>& block : blocks) work += std::pow(block.size(), 3);
      if (work > kMostBandWork) {
        is_resolved = change < 0.03 * depth;
        break;
      }
      const std::vector<BlochState> before = std::exchange(states, lowest(blocks));
      change = 0;
      for (int m = 0; m < count; ++m)
        change += std::abs(before[m].energy - states[m].energy) / count;
      if (before[0].waves.size() == 1 && states[0].waves.size() > 1) change = HUGE_VAL;
    }
    return states;
  }
};

/// The mean product of the real parts of two sums over forward waves.
double real_overlap(const Harmonics& a, const Harmonics& b) {
  double sum = 0;
  for (const auto& [n, amplitude] : a) {
    if (const auto found = b.find(n); found != b.end())
      sum += (n == Miller{} ? 1 : 0.5) * std::real(std::conj(amplitude) * found->second);
  }
  return sum;
}

/// Appends the real part of factor · orbital, unless those before span it.
void extend_real_basis(const Harmonics& orbital, std::complex<double> factor,
                       std::vector<Harmonics>& basis) {
  Harmonics part;
  for (const auto& [n, amplitude] : orbital) {
    const std::complex<double> c = factor * amplitude;
    part[std::max(n, opposite(n))] += n == Miller{} ? c.real() : is_forward(n) ? c : std::conj(c);
  }
  for (const Harmonics& other : basis) {
    const double overlap = real_overlap(part, other);
    if (overlap == 0) continue;
    for (const auto& [n, amplitude] : other) part[n] -= overlap * amplitude;
  }
  const double square = real_overlap(part, part);
  if (square < 1e-4) return;
  for (auto& [n, amplitude] : part) amplitude /= std::sqrt(square);
  basis.push_back(part);
}

/// The same determinants from real orbitals, if both spins fill a space that has them.
bool make_real(const System& system, std::vector<Harmonics>& orbitals) {
  std::vector<Harmonics> basis;
  for (int m = 1; m <= std::ssize(orbitals); ++m) {
    extend_real_basis(orbitals[m - 1], 1, basis);
    extend_real_basis(orbitals[m - 1], {0, -1}, basis);
    if ((m == system.up() || m == system.down()) && std::ssize(basis) != m) return false;
  }
  orbitals = basis;
  return true;
}

/// The χ whose gradient is nearest to that of ln φ, on the mean over φ². Unlike the sum for φ, its
/// exponential cannot get a node within a barrier.
Harmonics logarithm_of(const Cell& cell, const Harmonics& orbital, std::vector<Miller> waves) {
  const std::size_t forward = waves.size();
  for (std::size_t k = 0; k < forward; ++k) waves.push_back(opposite(waves[k]));
  Harmonics density;
  for (const auto& [n, a] : orbital) {
    for (const auto& [m, b] : orbital) density[difference(n, m)] += a * std::conj(b);
  }
  const Eigen::Index size = std::ssize(waves);
  Eigen::MatrixXcd matrix(size, size);
  for (Eigen::Index a = 0; a < size; ++a) {
    for (Eigen::Index b = 0; b < size; ++b) {
      matrix(a, b) = inner(cell.wave_vector(waves[a]), cell.wave_vector(waves[b])) *
                     density[difference(waves[a], waves[b])];
    }
    // Where φ is all but zero, χ is to be smooth.
    matrix(a, a) *= 1 + 1e-6 * std::pow(cell.wave_number(waves[a]) / cell.wave_number(waves[0]), 4);
  }
  const HermitianModes modes = lowest_modes(matrix, size);
  Harmonics logarithm;
  for (Eigen::Index m = 0; m < size; ++m) {
    std::complex<double> along = 0;
    for (Eigen::Index a = 0; a < size; ++a) {
      along += std::conj(modes.vectors(a, m)) * std::pow(cell.wave_number(waves[a]), 2) *
               density[waves[a]];
    }
    for (std::size_t a = 0; a < forward; ++a)
      logarithm[waves[a]] +=
          modes.vectors(static_cast<Eigen::Index>(a), m) * along / modes.values[m];
  }
  return logarithm;
}

/// In units of the reciprocal vectors of the cell as it was given.
std::string label_of(const Cell& cell, const Miller& n) {
  std::vector<long> multiples;
  multiples.reserve(cell.dim);
  for (int d = 0; d < cell.dim; ++d) {
    multiples.push_back(
        std::lround(inner(cell.wave_vector(n), cell.given.vectors[d]) / (2 * std::numbers::pi)));
  }
  return fmt::format("({})", fmt::join(multiples, ","));
}

}  // namespace

std::vector<Miller> waves_of(const Bands& bands, std::vector<Miller> first) {
  std::set<Miller> known(first.begin(), first.end());
  for (const std::vector<Harmonics>& of_spin : bands.orbitals) {
    for (const Harmonics& orbital : of_spin) {
      for (const auto& harmonic : orbital) {
        if (known.insert(harmonic.first).second) first.push_back(harmonic.first);
      }
    }
  }
  return first;
}

Bands solve_bands(const System& system, const Cell& cell, const Harmonics& potential,
                  const Place& twist) {
  Bands bands;
  const int count = orbital_count(system);
  const std::vector<BlochState> states =
      BandProblem{cell, potential, twist, system.mass(), count}.solve(bands.is_resolved);
  if (!system.is_fermionic()) {
    if (!potential.empty()) {
      const std::size_t most = std::array{12, 30, 46}[cell.dim - 1];
      bands.logarithm = logarithm_of(cell, states[0].waves, overtones_of(cell, potential, most));
    }
    return bands;
  }
  std::vector<Harmonics> orbitals(count);
  for (int m = 0; m < count; ++m) orbitals[m] = states[m].waves;
  bands.is_real = twist == Place{} && make_real(system, orbitals);
  for (const int spin : {0, 1}) {
    const int filled = spin == 0 ? system.up() : system.down();
    bands.orbitals[spin].assign(orbitals.begin(), orbitals.begin() + filled);
    for (int m = 0; m < filled; ++m)
      bands.labels[spin].push_back(label_of(cell, states[m].leading));
    if (filled > 0 && states[filled].energy == states[filled - 1].energy) bands.open_shell = true;
  }
  return bands;
}

}  // namespace driftwalk
