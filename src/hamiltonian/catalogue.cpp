#include "hamiltonian/catalogue.hpp"

#include <memory>

#include "hamiltonian/registry.hpp"

namespace driftwalk {
namespace {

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
PairForce force_of_entry(const System& system) {
  return Entry::force(system, [entry = std::make_shared<Entry>(system)](std::vector<double> r) {
    const std::size_t count = r.size();
    r.resize(count + kGroupSize, 1);
    for (std::size_t first = 0; first < count; first += kGroupSize) {
      const auto distance = portable::Pack<kGroupSize>::load(&r[first]);
      entry->at(distance, portable::reciprocal(distance)).energy.store(&r[first]);
    }
    r.resize(count);
    return r;
  });
}

template <class Entry>
Confinement confinement_entry() {
  Confinement entry{Entry::kName,     Entry::kImpliedBy, Entry::kMayHaveBarriers,
                    Entry::options(), &Entry::configure, &Entry::validate,
                    &Entry::describe, &Entry::nuclei,    &potential_of<Entry>,
                    &Entry::scales,   &Entry::cloud,     &Entry::tuning,
                    nullptr};
  if constexpr (portable::HasScaledOrbitals<Entry>) entry.scaled_orbitals = &Entry::scaled_orbitals;
  return entry;
}

template <class... Systems, class... Forces, class... Factors>
Catalogue catalogue_of(portable::Registry<Systems...> /*confinements*/,
                       portable::Registry<Forces...> /*interactions*/,
                       portable::Registry<Factors...> /*jastrows*/) {
  return {{confinement_entry<Systems>()...},
          {Interaction{Forces::kName, Forces::kImpliedBy, Forces::options(), &Forces::configure,
                       &force_of_entry<Forces>, &Forces::validate, &Forces::describe}...},
          {JastrowKind{Factors::kName, Factors::kHasBeta, &Factors::validate,
                       &Factors::coefficient_names}...}};
}

}  // namespace

const Catalogue& catalogue() {
  static const Catalogue all =
      catalogue_of(portable::Confinements(), portable::Interactions(), portable::Jastrows());
  return all;
}

bool has_beta(const TrialFunction& trial) {
  return entry_named(catalogue().jastrows, trial.jastrow, "--jastrow").has_beta;
}

}  // namespace driftwalk
