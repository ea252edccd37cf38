#pragma once

// The numbers of which diffusion Monte Carlo gives pure estimates.

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "methods/vmc.hpp"

namespace driftwalk {

inline constexpr std::array kObservables{&Observables::kinetic, &Observables::external,
                                         &Observables::interaction, &Observables::radius_square,
                                         &Observables::pair_distance};

/// Those of kObservables come first, and then the *extras*: the user's formulas, and the number of
/// particles in each well if there are several.
///
/// Only a function of the positions has a pure estimate. So each quantity is such a *value* plus a
/// multiple of the energy: the kinetic energy is E - V. A contact's energy is no such function, and
/// two further values give it through the virial theorem.
class Quantities {
 public:
  static constexpr std::size_t kFirstExtra = kObservables.size();

  Quantities(const Model& model, const FormulaObservables& formulas);

  std::size_t size() const { return kFirstExtra + extras(); }
  std::size_t extras() const { return formulas_.size() + wells_.size(); }
  std::size_t values() const { return size() + (is_contact_ ? 2 : 0); }

  /// The value that the pure estimate of a quantity rests on.
  std::size_t pure_value(std::size_t quantity) const;
  double energy_share(std::size_t value) const;
  /// For messages.
  std::string name(std::size_t quantity) const;
  bool is_formula(std::size_t k) const {
    return k >= kFirstExtra && k < kFirstExtra + formulas_.size();
  }

  bool is_well(std::size_t k) const { return k >= kFirstExtra + formulas_.size() && k < size(); }

  /// `last` are the columns at these positions.
  void evaluate(std::span<const Lanes> positions, const Row& last, std::vector<Lanes>& to) const;

  /// The mean of a value in that run, if it has it.
  std::optional<Estimate> variational(std::size_t value, const VmcResult& run) const;

 private:
  const FormulaObservables& formulas_;
  std::vector<WellSite> wells_;
  int dim_;
  bool is_contact_;
  bool is_periodic_;
};

/// A pure estimate, and how it came about over its projection time.
struct PureCourse {
  Estimate value;
  Estimate whole;  ///< its change over that time
  Estimate late;   ///< and over the second half of it

  /// Whether it has clearly not levelled off.
  bool is_slow() const;
  /// The value, whose error has about what a longer time would add.
  Estimate settled() const;
};

/// What a measured change is, beyond its noise.
double beyond_noise(const Estimate& change);

}  // namespace driftwalk
