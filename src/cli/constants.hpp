#pragma once

// The constants of --define. Their names ignore case, as all names in formulas do.

#include <string>

#include "drivers/settings.hpp"
#include "formula/formula.hpp"

namespace driftwalk {

/// Of the text of --define. Throws InputError.
Constants parse_constants(const std::string& text);
/// Those that the options define.
Constants constants_in(const OptionValues& options);

/// Defines these too, in place of any that have their names.
void set_constants(const Constants& constants, OptionValues& options);

/// Whether the options define the name, or use it in a formula.
bool is_constant_in(const OptionValues& options, const std::string& name);

}  // namespace driftwalk
