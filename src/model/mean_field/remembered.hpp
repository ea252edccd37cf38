#pragma once

#include <algorithm>
#include <deque>
#include <memory>
#include <mutex>
#include <utility>

#include "driftwalk/system.hpp"

namespace driftwalk {

/// What was worked out for the last few systems. The work runs outside the lock, so it may ask for
/// other results, and may be interrupted.
template <class Result>
class Remembered {
 public:
  explicit Remembered(std::size_t capacity) : capacity_(capacity) {}

  template <class Work>
  std::shared_ptr<const Result> of(const System& system, const Work& work) {
    std::unique_lock lock(mutex_);
    for (const auto& [known, result] : recent_) {
      if (known == system) return result;
    }
    lock.unlock();
    auto result = std::make_shared<const Result>(work());
    lock.lock();
    recent_.emplace_front(system, result);
    recent_.resize(std::min(recent_.size(), capacity_));
    return result;
  }

 private:
  std::size_t capacity_;
  std::mutex mutex_;
  std::deque<std::pair<System, std::shared_ptr<const Result>>> recent_;
};

}  // namespace driftwalk
