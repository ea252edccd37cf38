#include "periodic/crystal_sites.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "driftwalk/random.hpp"
#include "periodic/ewald.hpp"
#include "system/interruption.hpp"

namespace driftwalk {
namespace {

using Sites = std::vector<Place>;

/// Gaussian charges, whose energy is a short sum over waves.
class SmearedCharges {
 public:
  SmearedCharges(const CrystalProblem& problem, bool with_charges) : spacing_(problem.spacing) {
    const Cell& cell = problem.cell;
    const double width = 0.4 * spacing_;
    for (const Miller& n : cell.waves_within(3 / width)) {
      if (!is_forward(n) || !with_charges) continue;
      const double k = cell.wave_number(n);
      waves_.push_back({cell.wave_vector(n),
                        problem.charge * coulomb_transform(cell.dim, k) *
                            std::exp(-k * k * width * width) / cell.volume,
                        0});
    }
    const double square = std::min(width * width, squared_width(problem));
    for (const auto& [n, amplitude] : problem.potential) {
      const double smear = std::exp(-std::pow(cell.wave_number(n), 2) * square / 2);
      if (is_forward(n) && smear > 1e-3)
        waves_.push_back({cell.wave_vector(n), 0, 2 * smear * amplitude});
    }
  }

  double energy(const Sites& sites) const {
    Sites unused;
    return at(sites, unused);
  }

  /// Moves the sites downhill, and returns their energy.
  double relax(Sites& sites) const {
    Sites forces, next_forces;
    double energy = at(sites, forces), step = 0.1 * spacing_;
    for (int round = 0; round < 150 && step > 1e-4 * spacing_; ++round) {
      allow_interruption();
      double largest = 1e-300;
      for (const Place& force : forces) largest = std::max(largest, std::sqrt(inner(force, force)));
      Sites next = sites;
      for (std::size_t i = 0; i < next.size(); ++i)
        next[i] = displaced(next[i], step / largest, forces[i]);
      const double lower = at(next, next_forces);
      step *= lower < energy ? 1.2 : 0.4;
      if (!(lower < energy)) continue;
      energy = lower;
      sites = next;
      forces = next_forces;
    }
    return energy;
  }

 private:
  struct Wave {
    Place k;
    double pair;
    std::complex<double> single;
  };

  double at(const Sites& sites, Sites& forces) const {
    forces.assign(sites.size(), {});
    std::vector<std::complex<double>> own(sites.size());
    double energy = 0;
    for (const auto& [k, pair, single] : waves_) {
      std::complex<double> density = 0;
      for (std::size_t i = 0; i < sites.size(); ++i)
        density += own[i] = std::polar(1.0, inner(k, sites[i]));
      energy += pair * std::norm(density) + std::real(single * density);
      const std::complex<double> pull = 2 * pair * std::conj(density) + single;
      for (std::size_t i = 0; i < sites.size(); ++i)
        forces[i] = displaced(forces[i], std::imag(pull * own[i]), k);
    }
    return energy;
  }

  double spacing_;
  std::vector<Wave> waves_;
};

using Rows = std::array<Miller, 3>;

double shortest_wave(const Cell& cell, const Rows& rows) {
  std::array<double, 9> vectors{};
  for (int k = 0; k < cell.dim * cell.dim; ++k)
    vectors[k] = cell.wave_vector(rows[k / cell.dim])[k % cell.dim];
  const Basis shortest = Cell(vectors, cell.dim).reduced;
  double least = HUGE_VAL;
  for (int d = 0; d < cell.dim; ++d)
    least = std::min(least, inner(shortest.vectors[d], shortest.vectors[d]));
  return least;
}

/// Of the lattices with `count` points in the cell, the one whose first Bragg peak lies farthest
/// out: body-centred cubic or triangular, where they fit. Each has one triangular matrix of
/// its reciprocal vectors.
Sites best_lattice(const Cell& cell, int count) {
  Rows best{};
  double longest = 0;
  for (int c = 1; c <= (cell.dim == 3 ? count : 1); ++c) {
    for (int b = 1; b * c <= count; ++b) {
      for (int k = 0; count % (b * c) == 0 && k < b * c * c; ++k) {
        const Rows rows{Miller{count / (b * c), k % b, k / b % c}, {0, b, k / b / c}, {0, 0, c}};
        const double length = shortest_wave(cell, rows);
        if (!(length > longest * (1 + 1e-9))) continue;
        longest = length;
        best = rows;
      }
    }
  }
  Sites sites;
  for (int k = 0; k < count; ++k) {
    Place fractions{};
    for (int d = 2, rest = k; d >= 0; rest /= best[d][d], --d) {
      const Place row{1.0 * best[d][0], 1.0 * best[d][1], 1.0 * best[d][2]};
      fractions[d] = (rest % best[d][d] - inner(row, fractions)) / best[d][d];
    }
    sites.push_back(cell.reduced.place(fractions));
  }
  return sites;
}

Place anywhere(const Cell& cell, std::mt19937_64& generator) {
  Place fractions{};
  for (int d = 0; d < cell.dim; ++d) fractions[d] = draw_uniform(generator);
  return cell.reduced.place(fractions);
}

/// The minima of the potential that particles roll into from random places.
Sites wells_of(const CrystalProblem& problem, std::mt19937_64& generator) {
  constexpr std::size_t kMostWells = 400;
  const SmearedCharges landscape(problem, false);
  Sites wells;
  for (std::size_t tries = 0; tries < 100 + 12 * wells.size() && wells.size() < kMostWells;
       ++tries) {
    Sites one{anywhere(problem.cell, generator)};
    landscape.relax(one);
    const auto is_it = [&](const Place& well) {
      return problem.cell.distance(displaced(well, -1, one[0])) < 0.1 * problem.spacing;
    };
    if (std::ranges::none_of(wells, is_it)) wells.push_back(one[0]);
  }
  return wells;
}

/// Chooses among the wells by simulated annealing.
Sites annealed(const CrystalProblem& problem, const SmearedCharges& charges, const Sites& wells,
               std::mt19937_64& generator) {
  const std::size_t all = wells.size(), count = problem.system.particles, moves = 20'000 * count;
  std::vector<double> alone(all), pairs(all * all);
  for (std::size_t a = 0; a < all; ++a) {
    allow_interruption();
    alone[a] = charges.energy({wells[a]});
    for (std::size_t b = 0; b < a; ++b)
      pairs[a * all + b] = pairs[b * all + a] =
          charges.energy({wells[a], wells[b]}) - alone[a] - alone[b];
  }
  std::vector<std::size_t> order(all);  // the first are filled
  std::iota(order.begin(), order.end(), 0);
  for (std::size_t move = 0; move < moves && all > count; ++move) {
    const double heat = 0.2 * problem.charge / problem.spacing *
                        std::pow(1e-3, static_cast<double>(move) / static_cast<double>(moves));
    std::size_t& from = order[generator() % count];
    std::size_t& to = order[count + generator() % (all - count)];
    double change = alone[to] - alone[from] - pairs[to * all + from];
    for (std::size_t k = 0; k < count; ++k)
      change += pairs[to * all + order[k]] - pairs[from * all + order[k]];
    if (draw_uniform(generator) < std::exp(-change / heat)) std::swap(from, to);
  }
  Sites sites(count);
  for (std::size_t k = 0; k < count; ++k) sites[k] = wells[order[k]];
  return sites;
}

void separate_like_spins(const CrystalProblem& problem, Sites& sites) {
  const int count = problem.system.particles, up = problem.system.up();
  const auto crowding = [&](int i, int first, int end, int without) {
    double sum = 0;
    for (int j = first; j < end; ++j) {
      if (j == without) continue;
      sum +=
          std::exp(-2 * problem.cell.distance(displaced(sites[i], -1, sites[j])) / problem.spacing);
    }
    return sum;
  };
  for (bool has_changed = true; has_changed;) {
    has_changed = false;
    for (int i = 0; i < up; ++i) {
      for (int j = up; j < count; ++j) {
        if (crowding(j, 0, up, i) + crowding(i, up, count, j) >
            crowding(i, 0, up, i) + crowding(j, up, count, j) - 1e-6) {
          continue;
        }
        std::swap(sites[i], sites[j]);
        has_changed = true;
      }
    }
  }
}

}  // namespace

std::vector<Place> crystal_sites(const CrystalProblem& problem) {
  const Cell& cell = problem.cell;
  const SmearedCharges charges(problem, true);
  std::vector<Sites> starts{best_lattice(cell, problem.system.particles)};
  if (!problem.potential.empty()) {
    std::mt19937_64 generator(1);
    const Sites wells = wells_of(problem, generator);
    for (Place& x : starts[0]) x = displaced(x, 1, wells[0]);
    if (wells.size() >= starts[0].size())
      starts.push_back(annealed(problem, charges, wells, generator));
    while (starts.size() < 6) {
      for (Place& x : starts.emplace_back(problem.system.particles)) x = anywhere(cell, generator);
    }
  }
  Sites best;
  double lowest = HUGE_VAL;
  for (Sites& sites : starts) {
    const double energy = charges.relax(sites);
    if (!(energy < lowest - 1e-5 * problem.charge / problem.spacing)) continue;
    lowest = energy;
    best = sites;
  }
  separate_like_spins(problem, best);
  return best;
}

}  // namespace driftwalk
