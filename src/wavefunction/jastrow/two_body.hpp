#pragma once

#include <string>
#include <vector>

#include "trial/two_body_pairs.hpp"
#include "wavefunction/jastrow/spline_jastrow.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// For any interaction without a hard core.
struct TwoBody {
  static constexpr const char* kName = "two-body";
  static constexpr bool kHasBeta = false;

  static std::vector<std::string> coefficient_names(const Model& model) {
    validate(model);
    return names_of(model.derived(two_body_pairs).terms);
  }

  static void validate(const Model& model) {
    if (model.interacts() && model.force().core == 0 && !model.has_nuclei()) return;
    throw InputError(
        "--jastrow two-body is for particles in a trap or a well that interact without a hard "
        "core; "
        "leave --jastrow out");
  }

  template <class Point>
  static void add_factors(const Model& model, const TrialFunction& trial, Factors<Point>& to) {
    to.emplace_back(new SplineJastrow<Point>(model, trial, model.derived(two_body_pairs)));
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
