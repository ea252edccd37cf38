#pragma once

#include "trial/box_terms.hpp"
#include "wavefunction/factor.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// For any interaction in a periodic box. make_box_factors() has its factors.
struct PeriodicJastrow {
  static constexpr const char* kName = kBoxJastrow;
  static constexpr bool kHasBeta = false;

  static std::vector<std::string> coefficient_names(const Model& model) {
    validate(model);
    return model.derived(box_terms).names();
  }

  static void validate(const Model& model) {
    if (!model.is_periodic())
      throw InputError("--jastrow periodic needs --system periodic; leave --jastrow out");
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
