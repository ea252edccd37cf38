#include "parallel/signals.hpp"

#include <atomic>
#include <csignal>

namespace driftwalk {
namespace {

std::atomic<int> received_signal{0};

void handle_stop_signals(void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGUSR1, SIGTERM, SIGINT, SIGXCPU}) sigaction(number, &action, nullptr);
}

}  // namespace

void catch_stop_signals() {
  handle_stop_signals([](int number) { received_signal = number; });
  // A file-size limit or a closed pipe then fails the write instead of killing the rank.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
}

void release_stop_signals() {
  handle_stop_signals(SIG_DFL);
  if (stop_signal() != 0) std::raise(stop_signal());
}

int stop_signal() { return received_signal; }

}  // namespace driftwalk
