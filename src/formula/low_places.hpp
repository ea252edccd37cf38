#pragma once

#include <array>
#include <vector>

#include "formula/formula.hpp"

namespace driftwalk {

/// Places, no farther than `reach` along any axis, where the formula lies below `top`. Interval
/// arithmetic tells where a dip may hide, however narrow and remote, and the deepest is looked into
/// first. Dips of less than `shallowest` are left alone.
std::vector<std::array<double, 3>> find_low_places(const Formula& formula, int dim, double reach,
                                                   double top, double shallowest);

}  // namespace driftwalk
