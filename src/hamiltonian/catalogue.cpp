#include "hamiltonian/catalogue.hpp"

#include "hamiltonian/registry.hpp"

namespace driftwalk {
namespace {

template <class Entry>
CatalogueEntry catalogue_entry() {
  CatalogueEntry entry{Entry::kName, &Entry::validate};
  if constexpr (requires { Entry::kDefaultJastrow; }) {
    entry.default_jastrow = Entry::kDefaultJastrow;
  }
  if constexpr (requires { Entry::kHasBeta; }) {
    entry.has_beta = Entry::kHasBeta;
    entry.coefficient_names = &Entry::coefficient_names;
  }
  return entry;
}

template <class... Entry>
std::vector<CatalogueEntry> catalogue_entries(portable::Registry<Entry...> /*registry*/) {
  return {catalogue_entry<Entry>()...};
}

}  // namespace

const Catalogue& catalogue() {
  static const Catalogue all{catalogue_entries(portable::Confinements()),
                             catalogue_entries(portable::Interactions()),
                             catalogue_entries(portable::Jastrows())};
  return all;
}

std::vector<std::string> names_of(const std::vector<CatalogueEntry>& entries) {
  std::vector<std::string> names;
  names.reserve(entries.size());
  for (const CatalogueEntry& entry : entries) names.push_back(entry.name);
  return names;
}

}  // namespace driftwalk
