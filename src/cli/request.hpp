#pragma once

#include <functional>
#include <string>
#include <vector>

#include "drivers/settings.hpp"

namespace driftwalk {

/// What the user asked for: the command line over the input file over --parameters. Every name is
/// known and every value has the right syntax.
struct Request {
  std::string command;  ///< also "help" and "version"
  std::string path;     ///< of resume, analyze and plot; for help, the command to explain
  OptionValues options;
  OptionNames defaults{};  ///< the options that only repeat the defaults of a saved job
  std::vector<std::string> warnings{};

  JobRecord job() const { return {command, options, defaults}; }
  bool has_flag(const std::string& name) const { return value_or(name, "") == "true"; }
  std::string value_or(const std::string& name, const std::string& otherwise) const {
    return options.contains(name) ? options.at(name) : otherwise;
  }
};

/// It is shown a job's options before --parameters sets up their system, which may take a while.
using BeforeSetup = std::function<void(const OptionValues&)>;

/// Reads the files that the words name. Throws InputError.
Request read_request(const std::vector<std::string>& words, Models& models,
                     const BeforeSetup& before_setup = {});

/// The overview, or the page of one command.
std::string help_text(const std::string& command);

}  // namespace driftwalk
