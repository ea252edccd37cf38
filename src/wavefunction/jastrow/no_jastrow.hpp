#pragma once

#include <string>
#include <vector>

#include "wavefunction/factor.hpp"

DRIFTWALK_KERNEL_BEGIN

struct NoJastrow {
  static constexpr const char* kName = "none";
  static constexpr bool kHasBeta = false;

  static std::vector<std::string> coefficient_names(const System& /*system*/) { return {}; }
  static void validate(const System& /*system*/) {}

  template <class Point>
  static void add_factors(const System& /*system*/, const TrialFunction& /*trial*/,
                          Factors<Point>& /*to*/) {}
};

DRIFTWALK_KERNEL_END
