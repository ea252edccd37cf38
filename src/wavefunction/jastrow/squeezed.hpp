#pragma once

#include <string>
#include <vector>

#include "model/squeezed_pairs.hpp"
#include "wavefunction/jastrow/spline_jastrow.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// For charges in a wire or a sheet.
struct Squeezed {
  static constexpr const char* kName = "squeezed";
  static constexpr bool kHasBeta = false;

  static std::vector<std::string> coefficient_names(const System& system) {
    validate(system);
    return squeezed_pairs_of(system)->names();
  }

  static void validate(const System& system) {
    if (is_squeezed(system)) return;
    throw InputError(
        "--jastrow squeezed is for Coulomb repulsion in a cloud that is six times thinner along "
        "some axis than along another, as a high --omega-y makes it; leave --jastrow out");
  }

  template <class Point>
  static void add_factors(const System& system, const TrialFunction& trial, Factors<Point>& to) {
    if constexpr (Point::kDim > 1 && Point::Real::kLanes == kGroupSize) {  // it moves whole
      to.emplace_back(
          new SplineJastrow<Point>(system, squeezed_pairs_of(system), trial.coefficients.data()));
    }
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
