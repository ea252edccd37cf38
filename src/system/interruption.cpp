#include "system/interruption.hpp"

#include <utility>

namespace driftwalk {
namespace {

std::function<void()>& current_poll() {
  thread_local std::function<void()> poll;
  return poll;
}

}  // namespace

InterruptionWatch::InterruptionWatch(std::function<void()> poll)
    : outer_(std::exchange(current_poll(), std::move(poll))) {}

InterruptionWatch::~InterruptionWatch() { current_poll() = std::move(outer_); }

void allow_interruption() {
  if (current_poll()) current_poll()();
}

}  // namespace driftwalk
