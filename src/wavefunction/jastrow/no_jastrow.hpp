#pragma once

#include <string>
#include <vector>

#include "wavefunction/factor.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

struct NoJastrow {
  static constexpr const char* kName = "none";
  static constexpr bool kHasBeta = false;

  static std::vector<std::string> coefficient_names(const Model& /*model*/) { return {}; }
  static void validate(const Model& /*model*/) {}

  template <class Point>
  static void add_factors(const Model& /*model*/, const TrialFunction& /*trial*/,
                          Factors<Point>& /*to*/) {}
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
