#pragma once

// The syntax of the value of one option.

#include <string>
#include <vector>

#include "cli/options.hpp"

namespace driftwalk {

/// Returns the value in its standard spelling, or throws InputError if it has the wrong syntax.
std::string checked_value(const OptionInfo& option, const std::string& value,
                          const std::string& what);

/// Whether two checked values of an option mean the same, as 0.5 and 1/2 do.
bool same_value(const std::string& name, const std::string& one, const std::string& other);

/// "first:last:count", or one number.
std::vector<double> parse_range(const std::string& text, const std::string& what);
/// Numbers with commas between.
std::vector<double> parse_list(const std::string& text, const std::string& what);

}  // namespace driftwalk
