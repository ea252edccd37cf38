#pragma once

#include <functional>
#include <string>
#include <vector>

namespace driftwalk {

/// One hot loop, and how many items a call handles over all lanes.
struct HotLoop {
  std::string name;
  double items;
  std::function<void()> run;
};

namespace avx512 {
std::vector<HotLoop> hot_loops();
}
namespace avx2 {
std::vector<HotLoop> hot_loops();
}
namespace portable {
std::vector<HotLoop> hot_loops();
}

}  // namespace driftwalk
