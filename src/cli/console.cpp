#include "cli/console.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <stdexcept>

#include "parallel/signals.hpp"

namespace driftwalk {
namespace {

/// For at most half a second, since nothing says that the pipe is being read.
void await_reader_of_messages() {
  struct stat stream {};
  if (::fstat(STDERR_FILENO, &stream) != 0 || !S_ISFIFO(stream.st_mode)) return;
  for (int tries = 0, unread = 0; tries < 500; ++tries) {
    if (::ioctl(STDERR_FILENO, FIONREAD, &unread) != 0 || unread == 0) return;
    ::usleep(1000);
  }
}

}  // namespace

void tell(const std::string& kind, const std::string& text) {
  std::fputs(fmt::format("driftwalk: {}: {}\n", kind, text).c_str(), stderr);
}

/// Line by line, so that a launcher seldom reads a part of one.
void print(const std::string& text) {
  for (std::size_t first = 0, end = 0; first < text.size(); first = end) {
    end = std::min(text.find('\n', first), text.size() - 1) + 1;
    if (std::fwrite(&text[first], end - first, 1, stdout) == 1 && std::fflush(stdout) == 0)
      continue;
    const bool reader_has_left = errno == EPIPE || (errno == EIO && stop_signal() == SIGHUP);
    if (reader_has_left) return;
    throw std::runtime_error("cannot write to standard output");
  }
}

void print_intact(const std::string& text, const std::vector<Message>& messages) {
  for (const Message& message : messages) tell(message.kind, message.text);
  if (!messages.empty()) await_reader_of_messages();
  print(text);
}

}  // namespace driftwalk
