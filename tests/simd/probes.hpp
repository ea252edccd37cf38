#pragma once

// The SIMD layer's functions on plain arrays, for each instruction set.

#include <string>
#include <vector>

#include "driftwalk/engine.hpp"

namespace driftwalk {

struct SimdProbes {
  enum Function {
    inverse_sqrt,
    root,
    exp,
    log,
    cos,
    sin,
    rough_log,
    float_root,
    twice_inverse_sqrt
  };

  Lanes (*apply)(Function, const Lanes&);
  /// The stream's next words, and next uniform numbers.
  std::vector<std::uint64_t> (*words)(RandomStream, int states);
  std::vector<double> (*uniforms)(RandomStream&, int rows);
  std::vector<double> (*normals)(const RandomStream&, int particles);
};

namespace avx512 {
SimdProbes simd_probes();
}
namespace avx2 {
SimdProbes simd_probes();
}
namespace portable {
SimdProbes simd_probes();
}

}  // namespace driftwalk
