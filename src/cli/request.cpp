#include "cli/request.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/program_options.hpp>
#include <fstream>
#include <sstream>

#include "cli/input_file.hpp"
#include "cli/option_values.hpp"
#include "cli/parameters.hpp"
#include "cli/sweep_syntax.hpp"
#include "driftwalk/error.hpp"
#include "text/values.hpp"

namespace driftwalk {
namespace {

namespace po = boost::program_options;

std::string value_hint(const OptionInfo& option) {
  if (option.syntax == Syntax::word) return "WORD";
  if (option.syntax == Syntax::duration) return "TIME";
  if (option.name == "vary" || option.name == "across") return "KEY=LIST";
  if (option.name == "between") return "KEY=A,B";
  if (option.name == "define") return "NAME=X";
  if (option.syntax == Syntax::definitions) return "NAME=FORMULA";
  if (option.name == "steps") return "LIST";
  if (option.syntax == Syntax::formula) return "FORMULA";
  if (option.syntax == Syntax::text) return "NAME";
  if (option.syntax == Syntax::path) return "DIR";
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

/// Takes out words such as --backflow=false, since Boost lets a flag have no value.
OptionValues take_flags_with_values(std::vector<std::string>& words) {
  OptionValues flags;
  for (const OptionInfo& option : option_table()) {
    if (option.syntax != Syntax::flag) continue;
    const std::string what = "--" + option.name;
    const auto is_it = [&](const std::string& word) { return word.starts_with(what + "="); };
    const auto found = std::ranges::find_if(words, is_it);
    if (found == words.end()) continue;
    flags[option.name] = checked_value(option, found->substr(what.size() + 1), what);
    if (std::erase_if(words, is_it) > 1) throw InputError(what + " is given twice; give it once");
  }
  return flags;
}

/// A list of values is a wish for a sweep.
void refuse_list_to_scan(const OptionInfo& option, const std::string& value) {
  const bool takes_one = option.syntax != Syntax::range && option.syntax != Syntax::list;
  if (!option.is_numeric() || !takes_one || value.find(',') == std::string::npos) return;
  try {
    checked_value(option, value, "");
  } catch (const InputError& error) {
    throw InputError(fmt::format(
        "--{0}{1}. scan varies only --alpha and --beta; for a list, use 'driftwalk sweep --vary "
        "{0}={2}'",
        option.name, error.what(), printable(value)));
  }
}

/// Returns the options, and leaves the other words in `positional`.
OptionValues parse_command_line(const std::string& command, std::vector<std::string> words,
                                std::vector<std::string>& positional) {
  OptionValues checked = take_flags_with_values(words);
  const po::options_description all = describe_options();
  using namespace po::command_line_style;
  const auto parsed = po::command_line_parser(words)
                          .options(all)
                          .allow_unregistered()
                          .style(allow_long | long_allow_adjacent | long_allow_next)
                          .run();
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
    std::string name = word == "-h" ? "help" : given.string_key;
    if (name == "vary" && checked.contains(name)) {
      if (checked.contains(name = "across"))
        throw InputError("--vary: a grid has up to two axes; start a sweep for each further value");
    }
    const OptionInfo& option = option_named(name, what);
    const std::string value = option.syntax == Syntax::flag ? "true" : given.value.at(0);
    const bool is_repeated = checked.contains(option.name);
    if (is_repeated && option.syntax != Syntax::definitions)
      throw InputError(fmt::format("--{} is given twice; give it once", option.name));
    if (value.starts_with("--"))
      throw InputError(fmt::format("{} needs a value before {}", what, printable(value)));
    if (command == "scan") refuse_list_to_scan(option, value);
    checked[option.name] += (is_repeated ? "," : "") + checked_value(option, value, what);
  }
  return checked;
}

Request read_command(const CommandInfo& command, const std::vector<std::string>& words,
                     Models& models, const BeforeSetup& before_setup) {
  std::vector<std::string> positional;
  const OptionValues options = parse_command_line(command.name, words, positional);
  if (options.contains("help")) return {"help", command.name, {}};

  if (options.contains("vary") && command.name != "sweep" && command.name != "resume") {
    throw InputError(fmt::format(
        "--vary is for 'driftwalk sweep'; type: driftwalk sweep{} ...",
        std::ranges::count(kSweepSteps, command.name) > 0 ? " --steps " + command.name : ""));
  }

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
  if (!takes_input_file) return {command.name, positional[0], options};
  std::vector<std::string> warnings;
  JobRecord job = positional.empty()
                      ? JobRecord{command.name, options}
                      : read_input_file(positional[0], command.name, options, warnings);
  if (before_setup) before_setup(job.options);
  // Each point of a sweep takes them for its own system.
  if (job.options.contains("parameters") && !has_steps(job))
    adopt_parameters(job, models, warnings);
  return {command.name, "", job.options, job.defaults, warnings};
}

/// The command that was probably meant by a first word that is none: a file, an option, or another
/// program's name for the job.
std::string likely_command(const std::string& word) {
  static const std::map<std::string, std::string> synonyms{
      {"vmc", "run"},          {"sample", "run"},      {"minimize", "optimize"},
      {"restart", "resume"},   {"continue", "resume"}, {"block", "analyze"},
      {"blocking", "analyze"}, {"reblock", "analyze"}};
  if (const auto found = synonyms.find(lower_case(word)); found != synonyms.end())
    return found->second;
  if (word.starts_with("--")) {
    const std::string& commands =
        option_named(word.substr(2, word.find('=') - 2), printable(word)).commands;
    return fmt::format("{} {}", commands.empty() ? "run" : split(commands, ' ')[0],
                       printable(word));
  }
  const fs::path path = word;
  std::error_code ignored;
  if (fs::exists(path / "job.json", ignored)) return "resume " + shell_word(path);
  const bool is_file = fs::is_regular_file(path, ignored);
  if (path.extension() != ".ini") return is_file ? "analyze " + shell_word(path) : "";
  std::string heading;  // that of a saved input names its command
  if (is_file) std::getline(std::ifstream(path), heading);
  for (const CommandInfo& command : command_table()) {
    if (heading.find("driftwalk " + command.name + " ") != std::string::npos)
      return command.name + " " + shell_word(path);
  }
  return "run " + shell_word(path);
}

void require_command(const std::vector<std::string>& words) {
  if (std::ranges::count(command_table(), words[0], &CommandInfo::name) > 0) return;
  const std::string line = likely_command(words[0]);
  if (line.empty()) return;
  throw InputError(fmt::format("'{}' is not a command; type: driftwalk {}{}", printable(words[0]),
                               line, words.size() > 1 ? " ..." : ""));
}

}  // namespace

Request read_request(const std::vector<std::string>& words, Models& models,
                     const BeforeSetup& before_setup) {
  if (words.empty())
    throw InputError("no command given; try 'driftwalk run', or see 'driftwalk --help'");
  if (words[0] == "--version") return {"version", "", {}};
  if (words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
    return {"help", words.size() > 1 ? command_named(words[1]).name : "", {}};
  }
  require_command(words);
  try {
    return read_command(command_named(words[0]), {words.begin() + 1, words.end()}, models,
                        before_setup);
  } catch (const po::error& error) {
    throw InputError(
        fmt::format("{}; see 'driftwalk {} --help'", printable(error.what()), words[0]));
  }
}

std::string help_text(const std::string& name) {
  std::ostringstream text;
  if (name.empty()) {
    text
        << "driftwalk: quantum Monte Carlo for quantum dots, trapped gases, light atoms and "
           "periodic boxes\n\n"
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
