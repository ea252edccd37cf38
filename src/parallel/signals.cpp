#include "parallel/signals.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>

namespace driftwalk {
namespace {

constexpr unsigned kSecondsToFinishStarting = 3;

std::atomic<int> received_signal{0};
std::atomic<bool> was_continued{false};
std::atomic<bool> alarm_is_wanted{false};
bool under_nohup = false;

void handle(int number, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigaction(number, &action, nullptr);
}

void handle_ending_signals(void (*handler)(int)) {
  for (const int number : {SIGTERM, SIGINT, SIGXCPU}) handle(number, handler);
  handle(SIGHUP, under_nohup ? SIG_IGN : handler);
}

void note_stop_signal(int number) {
  received_signal = number;
  if (number != SIGUSR1 && alarm_is_wanted.exchange(false)) ::alarm(kSecondsToFinishStarting);
}

void give_up_starting(int /*number*/) {
  constexpr char kMessage[] =
      "driftwalk: error: stopped while waiting for MPI to start; if no launcher started this "
      "process, set DRIFTWALK_MPI=0\n";
  [[maybe_unused]] const auto written = ::write(STDERR_FILENO, kMessage, sizeof kMessage - 1);
  ::_exit(1);
}

}  // namespace

void note_inherited_signals() {
  struct sigaction inherited {};
  if (sigaction(SIGHUP, nullptr, &inherited) == 0 && inherited.sa_handler == SIG_IGN)
    under_nohup = true;
}

void catch_stop_signals() {
  note_inherited_signals();
  handle_ending_signals(note_stop_signal);
  handle(SIGUSR1, note_stop_signal);
  handle(SIGCONT, [](int /*number*/) { was_continued = true; });
  // A file-size limit or a closed pipe then fails the write instead of killing the rank.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
}

void start_interruptibly(const std::function<void()>& start) {
  handle(SIGALRM, give_up_starting);
  alarm_is_wanted = true;
  if (stop_signal() != 0) note_stop_signal(stop_signal());
  start();
  alarm_is_wanted = false;
  ::alarm(0);
  handle(SIGALRM, SIG_DFL);
  // MPI may have loaded UCX, which takes HUP for its debugger. USR1 stays with MPICH if it took it.
  handle_ending_signals(note_stop_signal);
}

void release_stop_signals() {
  handle_ending_signals(SIG_DFL);
  for (const int number : {SIGUSR1, SIGCONT}) handle(number, SIG_DFL);
  if (stop_signal() != 0) std::raise(stop_signal());
}

int stop_signal() { return received_signal; }

bool take_continue_signal() { return was_continued.exchange(false); }

}  // namespace driftwalk
