#pragma once

#include <string>
#include <string_view>

#include "methods/team.hpp"

namespace driftwalk {

const char* name_of(Phase phase);

/// On standard error: a bar on a terminal, and otherwise a plain line now and then.
/// DRIFTWALK_PROGRESS=bar asks for the bar in any case, for a program that reads it.
class ProgressDisplay {
 public:
  ProgressDisplay();
  ~ProgressDisplay() { clear(); }
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;

  /// For a job that begins at time `now` as one of several.
  void set_label(const std::string& label, double now);

  /// `share` of the work is done at time `now`; 0 if that is not known.
  void show(std::string_view work, double share, double now);
  void clear();

  /// Writes a line that stays.
  void note(const std::string& text);

 private:
  bool on_terminal_;
  std::string label_;
  bool bar_is_shown_ = false;
  double next_time_;
  // Where the estimate of the time left starts from.
  std::string work_;
  double first_share_ = 0;
  double first_time_ = 0;
};

}  // namespace driftwalk
