#include "hamiltonian/catalogue.hpp"

#include <memory>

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

/// Each place is a chain with one particle. Coordinates beyond the system's dimension are zero.
template <class Entry>
PotentialAt potential_of(const System& system) {
  return [entry = std::make_shared<Entry>(system)](std::span<const Place> places,
                                                   std::span<double> values) {
    portable::Positions<portable::GroupPoint<3>> x(1);
    for (std::size_t first = 0; first < places.size(); first += kGroupSize) {
      const std::size_t count = std::min<std::size_t>(kGroupSize, places.size() - first);
      Lanes lanes{};
      for (int d = 0; d < 3; ++d) {
        for (std::size_t l = 0; l < count; ++l) lanes[l] = places[first + l][d];
        x[0][d].load_group(0, lanes.data());
      }
      entry->potential(x).energy.store(lanes.data());
      std::copy_n(lanes.begin(), count, &values[first]);
    }
  };
}

template <class Entry>
Confinement confinement_entry() {
  Confinement entry{Entry::kName,      Entry::kImpliedBy, Entry::kMayHaveBarriers, Entry::options(),
                    &Entry::configure, &Entry::validate,  &Entry::describe,        &Entry::scales,
                    &Entry::nuclei,    &Entry::cloud,     &potential_of<Entry>,    nullptr};
  if constexpr (portable::HasScaledOrbitals<Entry>) entry.scaled_orbitals = &Entry::scaled_orbitals;
  return entry;
}

template <class... Entry>
std::vector<Confinement> confinement_entries(portable::Registry<Entry...> /*registry*/) {
  return {confinement_entry<Entry>()...};
}

}  // namespace

const Catalogue& catalogue() {
  static const Catalogue all{confinement_entries(portable::Confinements()),
                             catalogue_entries(portable::Interactions()),
                             catalogue_entries(portable::Jastrows())};
  return all;
}

}  // namespace driftwalk
