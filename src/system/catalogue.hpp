#pragma once

// What the registry holds (hamiltonian/registry.hpp), for code that is not a kernel.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <string>
#include <vector>

#include "system/confinement.hpp"
#include "system/pair_force.hpp"

namespace driftwalk {

struct Interaction {
  std::string name;
  std::string implied_by;  ///< an option that stands for `--interaction name`; may be empty
  std::vector<SystemOption> options;
  void (*configure)(SystemInput&, System&);
  PairForce (*force)(const System&);
  void (*validate)(const Model&);
  Description (*describe)(const System&);
};

struct JastrowKind {
  std::string name;
  bool has_beta;
  void (*validate)(const Model&);
  std::vector<std::string> (*coefficient_names)(const Model&);
};

struct Catalogue {
  std::vector<Confinement> confinements;
  std::vector<Interaction> interactions;
  std::vector<JastrowKind> jastrows;
};

template <class Entry>
std::vector<std::string> names_of(const std::vector<Entry>& entries) {
  std::vector<std::string> names;
  names.reserve(entries.size());
  for (const Entry& entry : entries) names.push_back(entry.name);
  return names;
}

/// Throws InputError if there is none.
template <class Entry>
const Entry& entry_named(const std::vector<Entry>& entries, const std::string& name,
                         const char* option) {
  for (const Entry& entry : entries) {
    if (entry.name == name) return entry;
  }
  throw InputError(fmt::format("{}: '{}' is unknown; choose from {}", option, name,
                               fmt::join(names_of(entries), ", ")));
}

}  // namespace driftwalk
