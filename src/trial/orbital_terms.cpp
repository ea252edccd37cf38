#include "trial/orbital_terms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "trial/layout.hpp"
#include "trial/pairing.hpp"

namespace driftwalk {

std::vector<OrbitalTerm> orbital_terms(const Model& model, const TrialFunction& trial) {
  constexpr int kChangesOfEmpty = 5;  // an orbital that only takes pairs needs less freedom
  if (trial.orbitals != "flexible" || has_configurations(model)) return {};
  const MeanField& field = model.mean_field();
  const std::vector<Orbital>& orbitals = field.orbitals;
  const int filled = orbital_count(model);
  // Mixing orbitals that are filled alike changes nothing.
  const std::vector<double> start = starting_amplitudes(model, trial);
  const auto occupation = [&](int m) {
    if (!field.amplitudes.empty() && orbitals[m].is_core) return 3;  // the others are parted
    if (m >= filled) return m < std::ssize(start) && start[m] != 0 ? 0 : -1;
    return m < std::min(model.up(), model.down()) ? 2 : 1;
  };
  std::vector<OrbitalTerm> terms;
  std::map<std::array<int, 3>, std::size_t> places;
  for (int m = 0; m < std::ssize(start); ++m) {
    const bool only_takes_pairs = occupation(m) == 0 && m >= std::ssize(field.amplitudes);
    int left = only_takes_pairs ? kChangesOfEmpty : static_cast<int>(orbitals.size());
    for (int a = m + 1; a < std::ssize(orbitals) && left > 0; ++a) {
      if (orbitals[a].symmetry != orbitals[m].symmetry || occupation(a) >= occupation(m)) continue;
      --left;
      const auto [place, is_new] =
          places.try_emplace({orbitals[m].twin, occupation(m), orbitals[a].twin}, terms.size());
      if (is_new) {
        terms.push_back({field.shells.empty()
                             ? fmt::format("orbital_{}_{}", m, a)
                             : fmt::format("orbital_{}_{}", orbitals[m].label, orbitals[a].label),
                         {}});
      }
      terms[place->second].changes.push_back({m, a});
    }
  }
  return terms;
}

int orbitals_reached(const std::vector<OrbitalTerm>& terms) {
  int count = 0;
  for (const OrbitalTerm& term : terms) {
    for (const OrbitalTerm::Change& change : term.changes)
      count = std::max(count, change.towards + 1);
  }
  return count;
}

std::vector<Expansion> orbital_expansions(const Model& model, const TrialFunction& trial,
                                          int count) {
  const MeanField& field = model.mean_field();
  std::vector<std::map<int, double>> sums(count);
  const auto add = [&](int to, int from, double factor) {
    for (const auto& [index, value] : field.orbitals[from].expansion)
      sums[to][index] += factor * value;
  };
  for (int m = 0; m < count; ++m) add(m, m, 1);
  const std::vector<OrbitalTerm> terms = orbital_terms(model, trial);
  auto coefficient = coefficients_of(Part::orbitals, model, trial).begin();
  for (const OrbitalTerm& term : terms) {
    for (const auto& [orbital, towards] : term.changes) {
      if (*coefficient != 0) add(orbital, towards, *coefficient);
    }
    ++coefficient;
  }
  std::vector<Expansion> expansions(count);
  for (int m = 0; m < count; ++m) {
    for (const auto& [index, value] : sums[m]) expansions[m].push_back({index, value});
  }
  return expansions;
}

}  // namespace driftwalk
