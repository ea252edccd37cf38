#pragma once

namespace driftwalk {

/// Along one axis, the way from particle b to particle a. Its namesake in simd/point.hpp is for
/// packs. Nothing else forms a pair's separation, but for the Padé factor's fast paths and the
/// vortices of a round dot, which are for open space alone.
inline double separation(double a, double b) { return a - b; }

}  // namespace driftwalk
