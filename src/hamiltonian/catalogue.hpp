#pragma once

// What the registry holds, for code that is not a kernel.

#include <string>
#include <vector>

#include "model/confinement.hpp"

namespace driftwalk {

struct CatalogueEntry {
  std::string name;
  void (*validate)(const System&) = nullptr;
  std::string default_jastrow{};                                           ///< of an interaction
  bool has_beta = false;                                                   ///< of a Jastrow factor
  std::vector<std::string> (*coefficient_names)(const System&) = nullptr;  ///< likewise
};

struct Catalogue {
  std::vector<Confinement> confinements;
  std::vector<CatalogueEntry> interactions;
  std::vector<CatalogueEntry> jastrows;
};

const Catalogue& catalogue();

template <class Entry>
std::vector<std::string> names_of(const std::vector<Entry>& entries) {
  std::vector<std::string> names;
  names.reserve(entries.size());
  for (const Entry& entry : entries) names.push_back(entry.name);
  return names;
}

bool has_beta(const TrialFunction& trial);
double default_beta(const System& system, const TrialFunction& trial);
bool has_zero_coefficients(const TrialFunction& trial);

}  // namespace driftwalk
