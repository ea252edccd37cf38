#pragma once

// The code that raises a warning does not know the command. So it writes "cause; remedy, or
// remedy", with every remedy that some command has, and the summary keeps those that its own
// command can use.

#include <string>

#include "drivers/settings.hpp"
#include "io/json.hpp"

namespace driftwalk {

/// The warning without the remedies that name an option outside `usable`. A remedy that names its
/// own command, as in 'driftwalk optimize --method sr', is kept.
std::string fitted_advice(const std::string& warning, const OptionNames& usable);

/// Fits the warnings of a summary and of its points.
void fit_advice(Json& summary, const OptionNames& usable);

}  // namespace driftwalk
