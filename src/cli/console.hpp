#pragma once

// Results go to standard output, and messages to standard error.

#include <string>
#include <vector>

namespace driftwalk {

struct Message {
  std::string kind;
  std::string text;
};

/// Writes the line "driftwalk: KIND: TEXT".
void tell(const std::string& kind, const std::string& text);

void print(const std::string& text);

/// For text that a program will read. Open MPI 5 holds back an unfinished line of standard output,
/// and joins it to the next line of either stream. So the messages go first, and are waited for.
void print_intact(const std::string& text, const std::vector<Message>& messages);

}  // namespace driftwalk
