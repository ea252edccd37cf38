#pragma once

#include <array>
#include <chrono>

#include "methods/team.hpp"

namespace driftwalk {

enum class Activity { compute, communication, io };

/// Books every moment of a rank's wall time to one phase and one activity.
class Stopwatch {
 public:
  using Seconds = std::array<std::array<double, 3>, 3>;  ///< [Phase][Activity]

  /// Books its lifetime to an activity.
  class Scope {
   public:
    Scope(Stopwatch& watch, Activity activity) : watch_(watch), outer_(watch.activity_) {
      watch_.book();
      watch_.activity_ = activity;
    }
    ~Scope() {
      watch_.book();
      watch_.activity_ = outer_;
    }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    Stopwatch& watch_;
    Activity outer_;
  };

  void enter(Phase phase) {
    book();
    phase_ = phase;
  }

  /// Books the time since the last change to nothing.
  void skip() { booked_ = elapsed(); }

  /// Forgets what is booked, for the next job of this process. elapsed() goes on.
  void restart() {
    skip();
    phase_ = Phase::warmup;
    seconds_ = {};
  }

  Phase phase() const { return phase_; }

  const Seconds& seconds() {
    book();
    return seconds_;
  }
  double elapsed() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;

  void book() {
    const double now = elapsed();
    seconds_[static_cast<int>(phase_)][static_cast<int>(activity_)] += now - booked_;
    booked_ = now;
  }

  Clock::time_point start_ = Clock::now();
  double booked_ = 0;
  Phase phase_ = Phase::warmup;
  Activity activity_ = Activity::compute;
  Seconds seconds_{};
};

}  // namespace driftwalk
