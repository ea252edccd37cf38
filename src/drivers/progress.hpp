#pragma once

#include <string>

#include "methods/team.hpp"

namespace driftwalk {

/// On standard error: a bar on a terminal, and otherwise a plain line now and then.
class ProgressDisplay {
 public:
  ProgressDisplay();
  ~ProgressDisplay() { clear(); }
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;

  /// `share` of the phase is done at time `now`; 0 if that is not known.
  void show(Phase phase, double share, double now);
  void clear();

  /// Writes a line that stays.
  void note(const std::string& text);

 private:
  bool on_terminal_;
  bool bar_is_shown_ = false;
  double next_time_;
  // Where the estimate of the time left starts from.
  Phase phase_ = Phase::warmup;
  double first_share_ = 0;
  double first_time_ = 0;
};

}  // namespace driftwalk
