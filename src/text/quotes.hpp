#pragma once

#include <string>
#include <string_view>

namespace driftwalk {

struct Quoted {
  bool opened = false;  ///< Whether the text starts with a quote at all.
  bool closed = false;
  std::string_view inside;  ///< Doubled quotes are still doubled.
  std::string_view rest;    ///< What follows the closing quote.
};

/// Finds the end of the straight or curly quote that `text` starts with. Inside straight quotes,
/// a doubled quote stands for one.
Quoted scan_quoted(std::string_view text);

/// The text that the inside of quotes stands for, if they start with the byte `opening`.
std::string undoubled(std::string_view inside, char opening);

}  // namespace driftwalk
