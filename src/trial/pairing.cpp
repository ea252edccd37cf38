#include "trial/pairing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "model/box.hpp"
#include "orbitals/filling.hpp"
#include "trial/layout.hpp"
#include "trial/sum_weights.hpp"

namespace driftwalk {
namespace {

/// The orbitals [first, end), which have one energy.
struct Level {
  int first;
  int end;
};

/// The levels that end before the last of `orbitals`.
std::vector<Level> levels_of(const Model& model, const std::vector<QuantumNumbers>& orbitals) {
  std::vector<Level> levels;
  for (int first = 0, end = 1; end < std::ssize(orbitals); ++end) {
    if (!degenerate(model, orbitals[first], orbitals[end]))
      levels.push_back({std::exchange(first, end), end});
  }
  return levels;
}

/// ⟨upper|K|lower⟩ for K = Σ_d (a_d†)², which adds two quanta and commutes with rotations.
double raising(const QuantumNumbers& upper, const QuantumNumbers& lower) {
  for (int d = 0; d < 3; ++d) {
    QuantumNumbers raised = lower;
    raised[d] += 2;
    if (raised == upper) return std::sqrt(upper[d] * (upper[d] - 1));
  }
  return 0;
}

double identity(int a, int b) { return a == b ? 1 : 0; }

/// Adds the term with these elements for a in `rows` and b in `columns`, scaled to at most 1,
/// unless they are all zero.
template <class Element>
void add_term(const std::string& name, Level rows, Level columns, const Element& element,
              std::vector<PairingTerm>& to) {
  PairingTerm term{"lambda_" + name, {}};
  double largest = 0;
  for (int a = rows.first; a < rows.end; ++a) {
    for (int b = columns.first; b < columns.end; ++b) {
      const double value = element(a, b);
      if (value == 0) continue;
      largest = std::max(largest, value);
      term.matrix.push_back({a, b, value});
      if (rows.first != columns.first) term.matrix.push_back({b, a, value});
    }
  }
  for (PairAmplitude& amplitude : term.matrix) amplitude.value /= largest;
  if (largest > 0) to.push_back(term);
}

/// Empty levels take pairs. The amplitudes of the filled levels only set which of them give pairs,
/// so the highest is held at 1. The empty part of a partly filled level is left alone, which keeps
/// the state's symmetry.
std::vector<PairingTerm> trap_pairing_terms(const Model& model, int pairs) {
  const int filled = orbital_count(model);
  const std::vector<QuantumNumbers> orbitals = trap_orbitals(model, 2 * filled + 16);
  const std::vector<Level> levels = levels_of(model, orbitals);
  const auto k = [&](int a, int b) { return raising(orbitals[a], orbitals[b]); };
  const auto k_k = [&](int a, int b) {  // K K†, which tells angular momenta apart
    double sum = 0;
    for (int c = 0; c < std::min(a, b); ++c) sum += k(a, c) * k(b, c);
    return sum;
  };
  std::vector<PairingTerm> terms;
  for (std::size_t l = 0; l < levels.size(); ++l) {
    const Level level = levels[l];
    const std::string name = std::to_string(l);
    const bool is_empty = level.first >= filled;
    if (level.end < pairs || is_empty) add_term(name, level, level, identity, terms);
    if ((level.end <= pairs || is_empty) && level.end - level.first > 1)
      add_term(name + "_split", level, level, k_k, terms);
    for (std::size_t lower = 0; is_empty && lower < l; ++lower) {
      Level part = levels[lower];
      if (part.first < filled) part.end = std::min(part.end, filled);
      add_term(fmt::format("{}_{}", l, lower), level, part, k, terms);
    }
  }
  return terms;
}

/// The same rules for the orbitals of a mean field, with an amplitude for each set of twins. Pairs
/// do not leave an atom's core.
std::vector<PairingTerm> field_pairing_terms(const MeanField& field, int pairs, int filled) {
  const std::vector<Orbital>& orbitals = field.orbitals;
  if (orbitals[pairs - 1].is_core) return {};
  std::map<int, PairingTerm> by_twin;
  for (int a = 0; a < field.pairing_orbitals; ++a) {
    const int twin = orbitals[a].twin;
    const bool gives = a < pairs && !orbitals[a].is_core && twin != orbitals[pairs - 1].twin;
    if (!gives && (a < filled || twin < pairs)) continue;
    PairingTerm& term = by_twin[twin];
    if (term.matrix.empty())
      term.name =
          fmt::format("lambda_{}", field.shells.empty() ? std::to_string(a) : orbitals[a].label);
    term.matrix.push_back({a, a, 1});
  }
  std::vector<PairingTerm> terms;
  terms.reserve(by_twin.size());
  for (const auto& [twin, term] : by_twin) terms.push_back(term);
  if (!terms.empty() && terms.back().matrix[0].a < filled) terms.clear();
  return terms;
}

/// An amplitude for each shell of waves, but the highest filled one.
std::vector<PairingTerm> box_pairing_terms(const std::vector<int>& ends, int pairs) {
  std::vector<PairingTerm> terms;
  for (std::size_t l = 0; l < ends.size(); ++l) {
    const Level shell{l == 0 ? 0 : ends[l - 1], ends[l]};
    if (shell.end != pairs) add_term(std::to_string(l), shell, shell, identity, terms);
  }
  return terms;
}

/// For one pair, Λ is the whole function: every element between orbitals of one symmetry. The
/// changes of the first orbital stand for its row.
std::vector<PairingTerm> single_pair_terms(const MeanField& field) {
  const int count =
      std::min<int>(field.orbitals.size(), field.shells.empty() ? field.pairing_orbitals : 12);
  std::vector<PairingTerm> terms;
  for (int a = 1; a < count; ++a) {
    for (int b = 1; b <= a; ++b) {
      if (field.orbitals[a].symmetry != field.orbitals[b].symmetry) continue;
      terms.push_back({fmt::format("lambda_{}_{}", a, b), {{a, b, 1}}});
      if (a != b) terms.back().matrix.push_back({b, a, 1});
    }
  }
  return terms;
}

}  // namespace

bool has_fitted_orbitals(const Model& model) {
  const Confinement& confinement = model.kind();
  if (model.is_periodic()) return false;
  if (model.recipe == 1 || confinement.scaled_orbitals != nullptr || has_configurations(model))
    return false;
  return !model.has_nuclei() || !model.mean_field().amplitudes.empty();
}

std::vector<PairingTerm> pairing_terms(const Model& model, const TrialFunction& trial) {
  const int pairs = std::min(model.up(), model.down());
  if (!trial.pairing || pairs == 0 || has_determinant_sum(model, trial)) return {};
  if (model.is_periodic()) return box_pairing_terms(paired_waves_of(model).ends, pairs);
  if (model.particles == 2 && has_fitted_orbitals(model))
    return single_pair_terms(model.mean_field());
  return trial.has_scaled_orbitals()
             ? trap_pairing_terms(model, pairs)
             : field_pairing_terms(model.mean_field(), pairs, orbital_count(model));
}

std::vector<double> starting_amplitudes(const Model& model, const TrialFunction& trial) {
  constexpr double kCore = 1000;
  // Around nuclei the empty orbitals start in use, or the search could not tell how to shape them.
  constexpr double kValence = -0.05;
  const int filled = orbital_count(model);
  std::vector<double> amplitudes(filled, 1);
  if (trial.has_scaled_orbitals() || model.is_periodic()) return amplitudes;
  const MeanField& field = model.mean_field();
  const std::vector<PairingTerm> terms = pairing_terms(model, trial);
  const bool is_parted = !field.amplitudes.empty();
  if (is_parted) amplitudes = field.amplitudes;
  for (int a = 0; a < filled && !terms.empty() && !is_parted; ++a) {
    if (field.orbitals[a].is_core) amplitudes[a] = kCore;
  }
  for (const PairingTerm& term : terms) {
    for (const PairAmplitude& element : term.matrix) {
      amplitudes.resize(std::max<std::size_t>(amplitudes.size(), element.a + 1));
      if (element.a >= filled && !field.shells.empty() && !is_parted)
        amplitudes[element.a] = kValence;
    }
  }
  return amplitudes;
}

Pairing::Pairing(const Model& model, const TrialFunction& trial)
    : terms(pairing_terms(model, trial)) {
  const std::vector<double> start = starting_amplitudes(model, trial);
  orbitals = static_cast<int>(start.size());
  std::map<std::pair<int, int>, double> sum;
  for (int a = 0; a < orbitals; ++a) sum[{a, a}] = start[a];
  auto coefficient = coefficients_of(Part::pairing, model, trial).begin();
  for (const PairingTerm& term : terms) {
    for (const auto& [a, b, value] : term.matrix) {
      sum[{a, b}] += *coefficient * value;
      orbitals = std::max(orbitals, a + 1);
    }
    ++coefficient;
  }
  for (const auto& [place, value] : sum) matrix.push_back({place.first, place.second, value});
}

}  // namespace driftwalk
