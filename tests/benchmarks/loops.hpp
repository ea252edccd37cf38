#pragma once

#include <functional>
#include <string>
#include <vector>

namespace driftwalk {

/// A call of `run` handles so many items, over all lanes.
struct ReadyLoop {
  double items;
  std::function<void()> run;
};

/// Its name says what an item is: "fma" a multiply-add of doubles, and "fma32" one of floats.
struct HotLoop {
  std::string name;
  std::function<ReadyLoop()> prepare;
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
