#pragma once

// What the parts of resolve() share. An option that is read through a Resolver is recorded in the
// job's saved input. If the user did not choose it, it is recorded as a default, and so follows
// whatever it was derived from when that input is changed (drivers/saved_input.hpp).

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdint>
#include <string>
#include <vector>

#include "cli/constants.hpp"
#include "cli/options.hpp"
#include "drivers/settings.hpp"
#include "system/ranges.hpp"
#include "text/values.hpp"

namespace driftwalk {

inline constexpr std::uint64_t kMaxSweeps = std::uint64_t{1} << 46;
inline constexpr std::uint64_t kMaxChains = 100'000'000;

/// Reads options, and records the value that each one came to.
class Resolver {
 public:
  Resolver(const JobRecord& job, OptionValues& resolved, Models& models)
      : job_(job), resolved_(resolved), models_(models) {}

  ModelPtr model_of(const System& system) { return models_.of(system); }
  int usual_recipe() const { return job_.usual_recipe(); }

  bool applies(const std::string& name) const {
    return option_named(name, name).applies_to(job_.command);
  }
  /// Whether the option has a value, which may be the default of a job that is repeated or resumed.
  bool has(const std::string& name) const { return applies(name) && job_.options.contains(name); }
  /// Whether the user chose that value. A repeated or resumed job gets the same answer.
  bool is_chosen(const std::string& name) const {
    return has(name) && !job_.defaults.contains(name);
  }

  std::string text(const std::string& name, const std::string& otherwise) {
    if (!applies(name)) return otherwise;
    return resolved_[name] = has(name) ? given(name) : otherwise;
  }

  bool flag(const std::string& name, bool otherwise) {
    return text(name, otherwise ? "true" : "false") == "true";
  }

  /// True if the option is, or defaults to, "auto".
  bool is_auto(const std::string& name) { return text(name, "auto") == "auto"; }

  std::uint64_t count(const std::string& name, std::uint64_t otherwise, std::uint64_t low,
                      std::uint64_t high) {
    return within(name, has(name) ? parse_count(given(name), "--" + name) : otherwise, low, high);
  }
  std::int64_t integer(const std::string& name, std::int64_t otherwise, std::int64_t bound) {
    return within(name, has(name) ? parse_integer(given(name), "--" + name) : otherwise, -bound,
                  bound);
  }
  double real(const std::string& name, double otherwise, double low, double high) {
    return within(name, has(name) ? parse_real(given(name), "--" + name) : otherwise, low, high);
  }

  /// As plain_formula(). It records the constants that the formula uses.
  std::string formula(const std::string& text, int dim, const std::string& what,
                      double length = 1) {
    const Constants constants = constants_in(job_.options);
    std::string plain = plain_formula(text, dim, what, constants, length);
    for (const std::string& name : free_names(text))
      set_constants({{name, constants.at(name)}}, resolved_);
    return plain;
  }

 private:
  const std::string& given(const std::string& name) const { return job_.options.at(name); }

  template <class Number>
  Number within(const std::string& name, Number value, Number low, Number high) {
    require_between("--" + name, value, low, high);
    if (applies(name)) resolved_[name] = fmt::format("{}", value);
    return value;
  }

  const JobRecord& job_;
  OptionValues& resolved_;
  Models& models_;
};

// resolve_system.cpp

/// The system, its material, and any search for its state.
void resolve_system(Resolver& in, Settings& settings);
/// For a job that does not search for the state, once it has its trial function.
void warn_of_unchosen_state(const Resolver& in, Settings& settings);

// resolve_model.cpp

/// The system and the trial function.
void resolve_model(Resolver& in, Settings& settings);
/// Whether the user chose any variational parameter, or took them from --parameters.
bool parameters_are_chosen(const Resolver& in);

// resolve_sampling.cpp

/// The sampling and the search of run, scan and optimize.
void resolve_vmc(Resolver& in, Settings& settings, int ranks);
/// The list that --time-step holds, of up to `most` values.
std::vector<double> resolve_time_steps(Resolver& in, const Model& model, std::size_t most);
LengthPlan resolve_length(Resolver& in, std::uint64_t chains, std::uint64_t usual_samples);
/// A few seconds of one core, to one digit.
std::uint64_t default_samples(const Settings& settings);

// resolve_observables.cpp

HistogramPlan resolve_histograms(Resolver& in);
ObservablePlan resolve_observables(Resolver& in, const Settings& settings);

// resolve_dmc.cpp

void resolve_dmc(Resolver& in, Settings& settings, int ranks);

}  // namespace driftwalk
