#pragma once

// The one table of commands and the one of options. They feed parsing, the checks of single values,
// --help and input.ini.

#include <array>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace driftwalk {

struct CommandInfo {
  std::string name;
  std::string argument;
  std::string summary;
  std::vector<std::string> examples;
};

/// An option of `definitions` may be repeated, and its values are then joined with commas.
enum class Syntax {
  flag,
  text,
  formula,
  path,
  word,
  count,
  integer,
  real,
  duration,
  range,
  list,
  definitions
};

struct OptionInfo {
  std::string name;
  Syntax syntax;
  std::string commands;  ///< that it may have an effect on, with spaces between
  std::string help;
  std::vector<std::string> words{};  ///< that it takes, besides what its syntax allows

  bool applies_to(const std::string& command) const;
  bool is_numeric() const;
};

/// The commands that a sweep can chain. It takes all their options.
inline constexpr std::array<std::string_view, 4> kSweepSteps{"optimize", "run", "dmc", "gap"};

const std::vector<CommandInfo>& command_table();
const std::vector<OptionInfo>& option_table();

/// The names of the options that may have an effect on a command.
std::set<std::string> options_of(const std::string& command);

/// Whether the option says what is simulated, rather than with which trial function or how.
bool is_system_option(const std::string& name);

/// These throw InputError, with the near miss. `what` starts the message.
const CommandInfo& command_named(const std::string& name);
const OptionInfo& option_named(const std::string& name, std::string_view what);

}  // namespace driftwalk
