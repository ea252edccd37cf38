#pragma once

#include <vector>

namespace driftwalk {

struct Amplitude {
  int index;
  double value;
};

/// A linear combination.
using Expansion = std::vector<Amplitude>;

}  // namespace driftwalk
