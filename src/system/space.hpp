#pragma once

namespace driftwalk {

/// Along one axis, the way from particle b to particle a. Its namesake in simd/point.hpp is for
/// packs. Both are for open space; a periodic box has system/cell.hpp.
inline double separation(double a, double b) { return a - b; }

}  // namespace driftwalk
