#include "orbitals/mean_field/well_sharing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <set>

#include "system/interruption.hpp"
#include "system/two_body.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The energy of one pair of particles, for each two wells.
class Repulsion {
 public:
  Repulsion(const System& system, const PairForce& force, const std::vector<WellSite>& wells)
      : system_(system), wells_(wells) {
    if (!force.acts || system.particles == 1) {
      fixed_ = MatrixXd::Zero(std::ssize(wells), std::ssize(wells));
    } else if (!force.is_coulomb && force.core == 0) {
      fixed_ = of_lone_pairs(force);
    }
  }

  MatrixXd at(const VectorXd& populations) const {
    if (fixed_.size() > 0) return fixed_;
    MatrixXd pairs = MatrixXd::Zero(populations.size(), populations.size());
    for (int a = 0; a < pairs.rows(); ++a) {
      pairs(a, a) = within(wells_[a], std::max(populations[a], 2.0));
      for (int b = 0; b < a && system_.hard_core == 0; ++b) {
        const Place &x = wells_[a].place, &y = wells_[b].place;
        // Two clouds that overlap repel as one does itself.
        const double distance = std::hypot(x[0] - y[0], x[1] - y[1], x[2] - y[2]);
        const double nearest = 2 / (pairs(a, a) + pairs(b, b));
        pairs(a, b) = pairs(b, a) = 1 / std::cbrt(std::pow(distance, 3) + std::pow(nearest, 3));
      }
    }
    return pairs;
  }

 private:
  /// For any potential: the two-body problem within a well, and between two its value at the root
  /// mean square distance.
  MatrixXd of_lone_pairs(const PairForce& force) const {
    MatrixXd pairs(wells_.size(), wells_.size());
    for (int a = 0; a < pairs.rows(); ++a) {
      double omega = 1;
      for (int d = 0; d < system_.dim; ++d)
        omega *= std::pow(wells_[a].widths[d], -2.0 / system_.dim);
      pairs(a, a) = closest_pair(system_, force, omega).energy;
      for (int b = 0; b < a; ++b) {
        double square = 0;
        for (int d = 0; d < system_.dim; ++d) {
          square += std::pow(wells_[a].place[d] - wells_[b].place[d], 2) +
                    (std::pow(wells_[a].widths[d], 2) + std::pow(wells_[b].widths[d], 2)) / 2;
        }
        pairs(a, b) = pairs(b, a) = force.potential({std::sqrt(square)})[0];
      }
    }
    return pairs;
  }

  /// From the energy of n particles in the well's parabola, whose cloud swells by s. It is within
  /// about a tenth of the true one for dots of 2 to 20 electrons.
  double within(const WellSite& well, double n) const {
    const int dim = system_.dim;
    const double quanta = system_.is_fermionic() ? std::pow(n / 2, 1.0 / dim) : 1;
    double energy = 0, radius_square = 0, volume = 1;
    for (int d = 0; d < dim; ++d) {
      const double square = quanta * well.widths[d] * well.widths[d] / 2;
      energy += n * square / std::pow(well.widths[d], 4);
      radius_square += square;
      volume *= std::sqrt(square);
    }
    const double pairs = n * (n - 1) / 2, power = system_.hard_core > 0 ? 3 : 1;
    const double repulsion =
        system_.hard_core > 0
            ? pairs * system_.hard_core / (2 * std::sqrt(std::numbers::pi) * volume)
            : pairs * (1.22 - 0.1 * dim) / std::sqrt(radius_square);
    double s = 1;
    for (int step = 0; step < 12; ++step)
      s = std::pow(1 + power * repulsion / energy * std::pow(s, 2 - power), 0.25);
    return (energy * std::pow(s - 1 / s, 2) / 2 + repulsion / std::pow(s, power)) / pairs;
  }

  System system_;
  std::vector<WellSite> wells_;
  MatrixXd fixed_;  // empty if the populations matter
};

double mean_field(const MatrixXd& hamiltonian, const std::vector<MatrixXd>& shares,
                  const Repulsion& repulsion, const Arrangement& arrangement,
                  std::vector<MatrixXd>& fields) {
  const auto wells = std::ssize(shares);
  std::vector<std::vector<MatrixXd>> parts;  // [set][well]: the orbitals times the well's share
  VectorXd populations = VectorXd::Zero(wells);
  for (std::size_t s = 0; s < arrangement.sets.size(); ++s) {
    parts.emplace_back();
    for (int a = 0; a < wells; ++a) {
      const MatrixXd& part = parts[s].emplace_back(shares[a] * arrangement.sets[s]);
      populations[a] += arrangement.copies[s] * part.cwiseProduct(arrangement.sets[s]).sum();
    }
  }
  const MatrixXd pairs = repulsion.at(populations);
  MatrixXd direct = hamiltonian;
  for (int a = 0; a < wells; ++a) direct += pairs.row(a).dot(populations) * shares[a];
  fields.assign(arrangement.sets.size(), direct);
  double energy = 0;
  for (std::size_t s = 0; s < fields.size(); ++s) {
    // Exchange, which for bosons takes off a particle's own field.
    for (int a = 0; a < wells; ++a) {
      MatrixXd partners = MatrixXd::Zero(parts[s][a].rows(), parts[s][a].cols());
      for (int b = 0; b < wells; ++b) partners += pairs(a, b) * parts[s][b];
      fields[s] -= parts[s][a] * partners.transpose();
    }
    const MatrixXd& set = arrangement.sets[s];
    energy += arrangement.copies[s] *
              set.cwiseProduct(MatrixXd(MatrixXd(hamiltonian + fields[s]) * set)).sum() / 2;
  }
  return energy;
}

/// Whole particles in the wells' own levels. The counts are [spin · wells + well].
class Placer {
 public:
  using Counts = std::vector<int>;

  Placer(const System& system, const SharingModel& model, const Repulsion& repulsion)
      : system_(system),
        repulsion_(repulsion),
        wells_(static_cast<int>(model.shares.size())),
        size_(model.hamiltonian.rows()),
        levels_(wells_) {
    for (int a = 0; a < wells_; ++a) {
      for (const VectorXd& state : states_.emplace_back(model.states_in(a)))
        levels_[a].push_back(state.dot(model.hamiltonian * state));
    }
    grain_ = 1e-6 * model.spacing;
  }

  /// The lowest way to give the spins for each of the lowest occupations, or for the system's own.
  std::vector<Counts> lowest(std::size_t count) const {
    const Counts start = filled_one_by_one();
    std::multimap<double, Counts> open{{energy_of(start), start}}, closed;
    std::set<Counts> seen{start};
    for (std::size_t k = 0; k < 40 + 4 * count && !open.empty(); ++k) {
      allow_interruption();
      for (const Counts& next : neighbours_of(closed.insert(open.extract(open.begin()))->second)) {
        if (!seen.insert(next).second) continue;
        if (const double energy = energy_of(next); std::isfinite(energy))
          open.emplace(energy, next);
      }
    }
    std::vector<Counts> found;
    std::set<std::vector<int>> occupations;
    for (const auto& [energy, counts] : closed) {
      if (std::isfinite(energy) && found.size() < count &&
          occupations.insert(occupation_of(counts)).second)
        found.push_back(counts);
    }
    return found;
  }

  Arrangement arrange(const Counts& counts) const {
    if (!system_.is_fermionic()) {
      Arrangement arrangement{{}, {}, occupation_of(counts)};
      for (int a = 0; a < wells_; ++a) {
        if (counts[a] == 0) continue;
        arrangement.sets.emplace_back(states_[a][0]);
        arrangement.copies.push_back(counts[a]);
      }
      return arrangement;
    }
    std::vector<WellFilling> fillings;
    for (int a = 0; a < wells_; ++a) {
      const auto [fewer, more] = std::minmax(counts[a], counts[wells_ + a]);
      const auto first = states_[a].begin();
      fillings.push_back(
          {{first, first + fewer}, {first + fewer, first + more}, counts[a] == more ? 0 : 1});
    }
    return arrangement_of(fillings, size_);
  }

  /// Whether a spin fills only part of a set of a well's levels that are this close.
  bool ends_within_level(const Counts& counts, double close) const {
    for (int slot = 0; system_.is_fermionic() && slot < 2 * wells_; ++slot) {
      const std::vector<double>& levels = levels_[slot % wells_];
      const int n = counts[slot];
      if (n > 0 && n < std::ssize(levels) && levels[n] - levels[n - 1] < close) return true;
    }
    return false;
  }

 private:
  std::vector<int> occupation_of(const Counts& counts) const {
    std::vector<int> occupation(wells_);
    for (int slot = 0; slot < 2 * wells_; ++slot) occupation[slot % wells_] += counts[slot];
    return occupation;
  }

  /// Infinite if a well lacks the levels, or holds more than the system's occupation says. Images
  /// of each other get the same, and among equals the spins of neighbours alternate.
  double energy_of(const Counts& counts) const {
    VectorXd n = VectorXd::Zero(wells_), spins = n;
    double energy = 0;
    for (int slot = 0; slot < 2 * wells_; ++slot) {
      const int a = slot % wells_, count = counts[slot];
      if ((system_.is_fermionic() ? count : std::min(count, 1)) > std::ssize(levels_[a]))
        return HUGE_VAL;
      for (int k = 0; k < count; ++k) energy += levels_[a][system_.is_fermionic() ? k : 0];
      n[a] += count;
      spins[a] += system_.is_fermionic() ? (slot < wells_ ? count : -count) : 0;
      if (!system_.occupation.empty() && n[a] > system_.occupation[a]) return HUGE_VAL;
    }
    const MatrixXd pairs = repulsion_.at(n);
    energy += (n.dot(pairs * n) - n.dot(pairs.diagonal())) / 2 + 1e-3 * spins.dot(pairs * spins);
    return grain_ * std::round(energy / grain_);
  }

  Counts filled_one_by_one() const {
    Counts counts(std::size_t{2} * wells_);
    for (int k = 0; k < system_.particles; ++k) {
      if (k % 64 == 0) allow_interruption();
      const int pairs = std::min(system_.up(), system_.down());
      const int first = (k < 2 * pairs ? k % 2 : system_.up() > pairs ? 0 : 1) * wells_;
      std::vector<double> energies;
      for (int slot = first; slot < first + wells_; ++slot) {
        ++counts[slot];
        energies.push_back(energy_of(counts));
        --counts[slot];
      }
      ++counts[first + (std::ranges::min_element(energies) - energies.begin())];
    }
    return counts;
  }

  /// One particle moves to another well, or two of opposite spin trade wells.
  std::vector<Counts> neighbours_of(const Counts& counts) const {
    std::vector<Counts> found;
    for (int from = 0; from < 2 * wells_; ++from) {
      for (int k = 1; counts[from] > 0 && k < wells_; ++k) {
        const int to = from - from % wells_ + (from + k) % wells_;
        Counts next = counts;
        --next[from];
        ++next[to];
        found.push_back(next);
        if (from >= wells_ || next[wells_ + to] == 0) continue;
        --next[wells_ + to];
        ++next[wells_ + from];
        found.push_back(next);
      }
    }
    return found;
  }

  const System& system_;
  const Repulsion& repulsion_;
  int wells_;
  Eigen::Index size_;
  std::vector<std::vector<VectorXd>> states_;  // of each well
  std::vector<std::vector<double>> levels_;
  double grain_;
};

std::vector<MatrixXd> shares_of(const std::vector<WellSite>& wells, const OneBodyStates& states) {
  const auto size = states.vectors.cols();
  std::vector<MatrixXd> shares(wells.size(), MatrixXd::Identity(size, size));
  std::vector<double> own(wells.size());
  for (std::size_t a = 1; a < wells.size(); ++a) {
    const Tensor share = states.basis.on_grid([&](std::span<const Place> places) {
      std::vector<double> values;
      for (const Place& x : places) {
        well_shares(wells, x, states.basis.dim, own);
        values.push_back(own[a]);
      }
      return values;
    });
    shares[a] =
        states.vectors.transpose() * MatrixXd(states.basis.matrix_of(share) * states.vectors);
    shares[0] -= shares[a];
  }
  return shares;
}

/// All particles in the lowest states.
Arrangement delocalized(const System& system, Eigen::Index size) {
  if (!system.is_fermionic()) return {{MatrixXd::Identity(size, 1)}, {system.particles}, {}};
  return {
      {MatrixXd::Identity(size, system.up()), MatrixXd::Identity(size, system.down())}, {1, 1}, {}};
}

}  // namespace

WellSharing::WellSharing(const System& system, const PairForce& force, const OneBodyStates& states,
                         const Terrain& terrain)
    : model{states.energies.asDiagonal(),
            {},
            std::vector<int>(states.energies.size()),
            states.spacing(),
            {}},
      lowest(delocalized(system, states.energies.size())) {
  for (const Minimum& well : terrain.wells)
    wells.push_back(well_at(well.place, well.widths, system.dim));
  model.shares = shares_of(wells, states);
  // The lowest state tells a well's size better than its bottom does.
  bool were_far_off = false;
  for (int a = 0; a < std::ssize(wells); ++a) {
    const std::vector<VectorXd> own = model.states_in(a);
    if (own.empty()) continue;
    Place widths = states.basis.frequencies(states.vectors * own[0]);
    double change = 0;
    for (int d = 0; d < system.dim; ++d) {
      widths[d] = 1 / std::sqrt(widths[d]);
      change = std::max(change, std::abs(std::log(widths[d] / wells[a].widths[d])));
    }
    if (change < 0.35) continue;
    wells[a] = well_at(wells[a].place, widths, system.dim);
    were_far_off = true;
  }
  if (were_far_off) model.shares = shares_of(wells, states);

  const bool repels = force.acts && system.particles > 1;
  std::vector<Arrangement> arrangements{lowest};
  double doubt = 0;
  if (wells.size() > 1 && (repels || !system.occupation.empty())) {
    const Repulsion repulsion(system, force, wells);
    model.field = [hamiltonian = model.hamiltonian, shares = model.shares, repulsion](
                      const Arrangement& arrangement, std::vector<MatrixXd>& fields) {
      return mean_field(hamiltonian, shares, repulsion, arrangement, fields);
    };
    const Placer placer(system, model, repulsion);
    const std::vector<Placer::Counts> starts = placer.lowest(states.energies.size() > 100 ? 3 : 7);
    if (!system.occupation.empty()) arrangements.clear();
    for (const Placer::Counts& counts : starts) arrangements.push_back(placer.arrange(counts));
    if (arrangements.empty()) {
      throw InputError(
          "--occupation: a well has too few low states for so many particles; give it fewer, or "
          "leave --occupation out");
    }
    for (Arrangement& arrangement : arrangements) {
      if (repels) arrangement = model.relaxed(arrangement);
    }
    open_shell = !starts.empty() && placer.ends_within_level(starts[0], 1e-3 * model.spacing);
    const VectorXd n = model.populations(std::ranges::min(arrangements, {}, &Arrangement::energy));
    doubt =
        0.2 *
        repulsion.at(n).diagonal().cwiseAbs().cwiseProduct(n.cwiseMax(1).cwiseSqrt()).maxCoeff();
  }
  sharing = model.lowest_of(arrangements, doubt);
  sharing.needs_hops = wells.size() > 1;
  lowest = arrangements[0];
}

}  // namespace driftwalk
