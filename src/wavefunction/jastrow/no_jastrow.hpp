#pragma once

#include <string>
#include <vector>

#include "wavefunction/factor.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

struct NoJastrow {
  static constexpr const char* kName = "none";
  static constexpr bool kHasBeta = false;

  static std::vector<std::string> coefficient_names(const System& /*system*/) { return {}; }
  static void validate(const System& /*system*/) {}

  template <class Point>
  static void add_factors(const System& /*system*/, const TrialFunction& /*trial*/,
                          Factors<Point>& /*to*/) {}
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
