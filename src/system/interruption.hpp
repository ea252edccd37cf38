#pragma once

// Working out a system's orbitals may take seconds, in which no block ends. The program can
// interrupt that work through this.

#include <functional>

namespace driftwalk {

/// While it lives, allow_interruption() on this thread calls `poll`, which may throw.
class InterruptionWatch {
 public:
  explicit InterruptionWatch(std::function<void()> poll);
  InterruptionWatch(const InterruptionWatch&) = delete;
  InterruptionWatch& operator=(const InterruptionWatch&) = delete;
  ~InterruptionWatch();

 private:
  std::function<void()> outer_;
};

/// For set-up work to call every fraction of a second. It must be free to end at that point.
void allow_interruption();

}  // namespace driftwalk
