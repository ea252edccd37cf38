#pragma once

#include <string>
#include <vector>

#include "wavefunction/jastrow/nuclear_cusp.hpp"
#include "wavefunction/jastrow/polynomial_jastrow.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The Padé factor times a polynomial one, and the nuclear cusp that an atom's scaled orbitals
/// miss.
struct Flexible {
  static constexpr const char* kName = "flexible";
  static constexpr bool kHasBeta = true;

  static std::vector<std::string> coefficient_names(const Model& model) {
    std::vector<std::string> names;
    for (const PolynomialTerm& term : polynomial_terms(model)) names.push_back(term.name());
    return names;
  }

  static void validate(const Model& model) {
    Pade::validate(model);
    if (is_spin_blind(model)) {
      throw InputError(
          "--jastrow flexible tells like spins from unlike ones, and a search could leave the "
          "total spin that --angular-momentum holds; use --trial best or --many-body instead");
    }
  }

  template <class Point>
  static void add_factors(const Model& model, const TrialFunction& trial, Factors<Point>& to) {
    if constexpr (Point::kDim > 1) {
      to.emplace_back(new PolynomialJastrow<Point>(model, trial));
    }
    if constexpr (Point::kDim == 3) {
      if (model.has_nuclei() && trial.has_scaled_orbitals())
        to.emplace_back(new NuclearCusp<Point>(model, trial));
    }
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
