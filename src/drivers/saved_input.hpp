#pragma once

// The input files that jobs save. They hold every value, so that they repeat their job even after a
// default has changed, and a key `defaults` with checksums: of the whole job, and of each value
// that the user did not choose. Those values are dropped, and so derived again, once anything
// differs.

#include <string>

#include "drivers/settings.hpp"

namespace driftwalk {

inline constexpr const char* kDefaultsKey = "defaults";

/// The job as an input file, under a heading. A file for any command has an empty one.
std::string input_file_text(const std::string& heading, const JobRecord& job);

/// The job that `overrides` make of the options in a file. `checksums` is the value of the file's
/// kDefaultsKey, or empty.
JobRecord overridden(JobRecord file, const std::string& checksums, const OptionValues& overrides);

/// The options that hold the variational parameters.
OptionValues parameter_options(const TrialFunction& trial);
/// Those whose defaults --trial sets.
OptionValues part_options(const TrialFunction& trial);
/// Those that --state ground finds.
OptionValues state_options(const Model& model);

/// The options that a search has found rather than the user chosen, as `found` lists them.
OptionNames found_in(const OptionValues& options);
void set_found(const OptionNames& found, OptionValues& options);

}  // namespace driftwalk
