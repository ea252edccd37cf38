#pragma once

#include <string>
#include <vector>

#include "trial/squeezed_pairs.hpp"
#include "wavefunction/jastrow/spline_jastrow.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// For charges in a wire or a sheet.
struct Squeezed {
  static constexpr const char* kName = "squeezed";
  static constexpr bool kHasBeta = false;

  static std::vector<std::string> coefficient_names(const Model& model) {
    validate(model);
    return names_of(model.derived(squeezed_pairs).terms);
  }

  static void validate(const Model& model) {
    if (is_squeezed(model)) return;
    throw InputError(
        "--jastrow squeezed is for Coulomb repulsion in a cloud that is six times thinner along "
        "some axis than along another, as a high --omega-y makes it; leave --jastrow out");
  }

  template <class Point>
  static void add_factors(const Model& model, const TrialFunction& trial, Factors<Point>& to) {
    if constexpr (Point::kDim > 1 && Point::Real::kLanes == kGroupSize) {  // it moves whole
      to.emplace_back(new SplineJastrow<Point>(model, trial, model.derived(squeezed_pairs)));
    }
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
