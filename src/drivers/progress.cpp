#include "drivers/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <filesystem>

namespace driftwalk {
namespace {

/// mpirun hands its ranks a pipe, so under it, look at where its own standard error goes.
bool reaches_terminal() {
  const char* asked = std::getenv("DRIFTWALK_PROGRESS");
  if (asked != nullptr && std::string_view(asked) == "bar") return true;
  if (::isatty(STDERR_FILENO) != 0) return true;
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) return false;
  std::error_code ignored;
  const std::string target =
      std::filesystem::read_symlink(fmt::format("/proc/{}/fd/2", ::getppid()), ignored);
  return target.starts_with("/dev/pts/") || target.starts_with("/dev/tty");
}

std::string clock_text(double seconds) {
  const auto whole = std::llround(std::min(seconds, 1e12));
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace

const char* name_of(Phase phase) {
  constexpr const char* kNames[] = {"warming up", "optimising", "sampling"};
  return kNames[static_cast<int>(phase)];
}

ProgressDisplay::ProgressDisplay()
    : on_terminal_(reaches_terminal()), next_time_(on_terminal_ ? 0.5 : 10) {}

void ProgressDisplay::set_label(const std::string& label, double now) {
  label_ = label + " ";
  if (!on_terminal_) next_time_ += now;
}

void ProgressDisplay::show(std::string_view work, double share, double now) {
  if (share > 0 && (work != work_ || first_share_ == 0 || share < first_share_)) {
    work_ = work;
    first_share_ = share;
    first_time_ = now;
  }
  if (now < next_time_) return;
  next_time_ = now + (on_terminal_ ? 0.2 : std::min(now, 600.0));

  std::string line = fmt::format("{} {}{}", clock_text(now), label_, work);
  if (share > 0) {
    const int width = label_.empty() ? 30 : 10;  // a line that wraps cannot be overwritten
    const auto filled = static_cast<std::size_t>(width * std::min(share, 1.0));
    if (on_terminal_) line += fmt::format(" [{:<{}}]", std::string(filled, '#'), width);
    line += fmt::format(" {:.0f}%", 100 * share);
  }
  if (share > first_share_) {
    line += fmt::format(", {} left",
                        clock_text((now - first_time_) * (1 - share) / (share - first_share_)));
  }
  std::fputs((on_terminal_ ? "\r" + line + "\033[K" : line + "\n").c_str(), stderr);
  bar_is_shown_ = on_terminal_;
}

void ProgressDisplay::note(const std::string& text) {
  clear();
  std::fputs(fmt::format("driftwalk: note: {}\n", text).c_str(), stderr);
}

void ProgressDisplay::clear() {
  if (bar_is_shown_) std::fputs("\r\033[K", stderr);
  bar_is_shown_ = false;
}

}  // namespace driftwalk
