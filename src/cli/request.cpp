#include "cli/request.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/program_options.hpp>
#include <sstream>

#include "cli/options.hpp"
#include "driftwalk/error.hpp"
#include "io/json.hpp"
#include "text/ini_file.hpp"
#include "text/values.hpp"

namespace driftwalk {
namespace {

namespace po = boost::program_options;

std::string value_hint(const OptionInfo& option) {
  if (option.syntax == Syntax::word) return "WORD";
  if (option.syntax == Syntax::duration) return "TIME";
  if (option.syntax == Syntax::text) return option.name == "column" ? "NAME" : "DIR";
  return option.syntax == Syntax::count || option.syntax == Syntax::integer ? "N" : "X";
}

/// Values stay text here: Boost would wrap -1, accept nan and refuse 1e6.
po::options_description describe_options(const std::string& only_command = "") {
  po::options_description description("Options", 100, 60);
  for (const OptionInfo& option : option_table()) {
    if (!only_command.empty() && !option.applies_to(only_command)) continue;
    auto* value = po::value<std::string>()->value_name(value_hint(option));
    std::string help = option.help;
    if (option.syntax == Syntax::flag) value->zero_tokens();
    if (option.syntax == Syntax::word) help += fmt::format(": {}", fmt::join(option.words, ", "));
    description.add_options()(option.name.c_str(), value, help.c_str());
  }
  return description;
}

/// Returns the options, and leaves the other words in `positional`.
po::parsed_options parse_command_line(const std::vector<std::string>& words,
                                      const po::options_description& all,
                                      std::vector<std::string>& positional) {
  using namespace po::command_line_style;
  const auto parsed = po::command_line_parser(words)
                          .options(all)
                          .allow_unregistered()
                          .style(allow_long | long_allow_adjacent | long_allow_next)
                          .run();
  po::parsed_options checked(&all);
  std::error_code ignored;
  for (const po::option& given : parsed.options) {
    const std::string& word = given.original_tokens.at(0);
    if (given.position_key >= 0 && word != "-h") {
      if (word.starts_with("-") && word.size() > 1 && !fs::exists(word, ignored)) {
        option_named(word.substr(1), printable(word));
        throw InputError(fmt::format("{0} needs two dashes: -{0}", word));
      }
      positional.push_back(word);
      continue;
    }
    const std::string what = "--" + printable(given.string_key);
    const OptionInfo& option = option_named(word == "-h" ? "help" : given.string_key, what);
    const std::string value = option.syntax == Syntax::flag ? "true" : given.value.at(0);
    if (std::ranges::count(checked.options, option.name, &po::option::string_key) > 0)
      throw InputError(fmt::format("--{} is given twice; give it once", option.name));
    if (value.starts_with("--"))
      throw InputError(fmt::format("{} needs a value before {}", what, printable(value)));
    checked.options.push_back({option.name, {checked_value(option, value, what)}});
  }
  return checked;
}

/// Every value is checked, even one that the command line overrides.
po::parsed_options parse_input_file(const fs::path& path, const po::options_description& all) {
  po::parsed_options checked(&all);
  for (const IniEntry& entry : read_ini(path)) {
    const std::string what =
        fmt::format("{} line {}: {}", printable(path.string()), entry.line, printable(entry.key));
    if (entry.key == "format-version") {
      require_known_version(parse_integer(entry.value, what), path, kJobFormatVersion);
    } else {
      checked.options.push_back(
          {entry.key, {checked_value(option_named(entry.key, what), entry.value, what)}});
    }
  }
  if (checked.options.empty()) {
    throw InputError(quoted(path) +
                     " sets no option; write lines such as 'omega = 0.5', or leave the file out");
  }
  return checked;
}

OptionValues to_values(const std::vector<po::parsed_options>& by_priority) {
  po::variables_map map;
  for (const po::parsed_options& source : by_priority) po::store(source, map);
  OptionValues values;
  for (const auto& [name, value] : map) values[name] = value.as<std::string>();
  return values;
}

/// The trial function of an optimize is only good for its own system.
void adopt_parameters(OptionValues& options, const po::options_description& all) {
  const fs::path directory = options.extract("parameters").mapped();
  std::error_code ignored;
  if (!fs::exists(directory / "parameters.ini", ignored)) {
    throw InputError(
        fmt::format("--parameters: {} has no parameters.ini; name the result directory of an "
                    "optimize that has found its parameters",
                    quoted(directory)));
  }
  const OptionValues stored = to_values({parse_input_file(directory / "parameters.ini", all)});
  const OptionValues own = options;
  options.insert(stored.begin(), stored.end());
  for (const auto& [name, value] : own) {
    if (!stored.contains(name) || name == "alpha" || name == "beta" || name == "coefficients")
      continue;
    const std::string& theirs = stored.at(name);
    const bool is_word = option_named(name, name).syntax == Syntax::word;
    if (is_word ? value == theirs : parse_real(value, name) == parse_real(theirs, name)) continue;
    throw InputError(
        fmt::format("--parameters: {} was optimised for --{} {}, not {}; leave --{} out, or give "
                    "--alpha and --beta instead",
                    quoted(directory), name, theirs, printable(value), name));
  }
}

Request read_command(const CommandInfo& command, const std::vector<std::string>& words) {
  const po::options_description all = describe_options();
  std::vector<std::string> positional;
  std::vector<po::parsed_options> sources{parse_command_line(words, all, positional)};
  if (to_values(sources).contains("help")) return {"help", command.name, {}};

  const bool takes_input_file = command.argument.starts_with("[");
  if (positional.size() > 1) {
    throw InputError(fmt::format(
        "'{}' is one argument too many; the form is 'driftwalk {} {} [--option VALUE ...]'",
        printable(positional[1]), command.name, command.argument));
  }
  if (positional.empty() && !takes_input_file) {
    throw InputError(fmt::format("{0} needs its {1}, as in '{2}'", command.name, command.argument,
                                 command.examples[0]));
  }
  if (takes_input_file && !positional.empty())
    sources.push_back(parse_input_file(positional[0], all));
  Request request{command.name, takes_input_file ? "" : positional[0], to_values(sources)};
  if (takes_input_file && request.options.contains("parameters"))
    adopt_parameters(request.options, all);
  return request;
}

}  // namespace

Request read_request(const std::vector<std::string>& words) {
  if (words.empty())
    throw InputError("no command given; try 'driftwalk run', or see 'driftwalk --help'");
  if (words[0] == "--version") return {"version", "", {}};
  if (words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
    return {"help", words.size() > 1 ? command_named(words[1]).name : "", {}};
  }
  try {
    return read_command(command_named(words[0]), {words.begin() + 1, words.end()});
  } catch (const po::error& error) {
    throw InputError(
        fmt::format("{}; see 'driftwalk {} --help'", printable(error.what()), words[0]));
  }
}

std::string help_text(const std::string& name) {
  std::ostringstream text;
  if (name.empty()) {
    text
        << "driftwalk: quantum Monte Carlo for quantum dots, trapped gases and light atoms\n\n"
           "Usage: [mpirun -n RANKS | srun] driftwalk COMMAND [INPUT.ini] [options]\n\nCommands:\n";
    for (const CommandInfo& command : command_table())
      text << fmt::format("  {:<10}{}\n", command.name, command.summary);
    text << "\nExample:\n  " << command_table()[0].examples[0]
         << "\n\n'driftwalk COMMAND --help' lists the options, and 'driftwalk --version' the "
            "libraries.\n"
            "Exit codes: 0 done, 1 failed while running, 2 bad input, 75 stopped early and "
            "resumable.\n";
    return text.str();
  }
  const CommandInfo& command = command_named(name);
  text << fmt::format("driftwalk {}: {}\n\nUsage: driftwalk {} {} [options]\n\n", name,
                      command.summary, name, command.argument)
       << describe_options(name) << "\nExamples:\n";
  for (const std::string& example : command.examples) text << "  " << example << "\n";
  if (command.argument.starts_with("[")) {
    text << "\nEach option is also a key of the input file (omega = 0.5); the command line wins. "
            "Counts accept 1e9.\n";
  }
  return text.str();
}

}  // namespace driftwalk
