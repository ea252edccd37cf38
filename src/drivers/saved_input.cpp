#include "drivers/saved_input.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/crc.hpp>

#include "hamiltonian/catalogue.hpp"
#include "text/cells.hpp"
#include "text/ini_file.hpp"
#include "trial/network_layout.hpp"

namespace driftwalk {
namespace {

std::string named_checksum(const std::string& name, const std::string& text) {
  boost::crc_32_type crc;
  crc.process_bytes(text.data(), text.size());
  return fmt::format("{}:{:08x}", name, crc.checksum());
}

std::string job_checksum(JobRecord job) {
  // No default is derived from these.
  for (const char* name : {"seed", "simd", "checkpoint-every", "max-time", "output", "json"})
    job.options.erase(name);
  std::string text = job.command;
  for (const auto& [name, value] : job.options) text += fmt::format("\n{}={}", name, value);
  return named_checksum("job", text);
}

}  // namespace

std::string input_file_text(const std::string& heading, const JobRecord& job) {
  std::string chosen, derived, checksums = job_checksum(job);
  for (const auto& [name, value] : job.options) {
    const bool is_default = job.version > 1 && job.defaults.contains(name);
    (is_default ? derived : chosen) += fmt::format("{} = {}\n", name, ini_value(value));
    if (is_default) checksums += " " + named_checksum(name, value);
  }
  std::string text = fmt::format("# {}\nformat-version = {}\n{}", heading, job.version, chosen);
  if (derived.empty()) return text;
  return fmt::format(
      "{}\n# Defaults. They follow any setting that you change; one that you edit stays.\n{}\n"
      "# These checksums tell what was edited. To hold a default as it is, delete its checksum.\n"
      "{} = {}\n",
      text, derived, kDefaultsKey, checksums);
}

JobRecord overridden(JobRecord file, const std::string& checksums, const OptionValues& overrides) {
  Cells saved;
  split_cells(checksums, ' ', saved);
  const auto was_saved = [&](const std::string& sum) { return std::ranges::count(saved, sum) > 0; };
  for (const auto& [name, value] : file.options) {
    if (was_saved(named_checksum(name, value)) && !overrides.contains(name))
      file.defaults.insert(name);
  }
  for (const auto& [name, value] : overrides) file.options[name] = value;
  if (!was_saved(job_checksum(file))) file.drop_defaults();
  return file;
}

OptionValues parameter_options(const TrialFunction& trial) {
  OptionValues values{{"alpha", fmt::format("{}", trial.alpha)}};
  if (has_beta(trial)) values["beta"] = fmt::format("{}", trial.beta);
  if (!trial.coefficients.empty())
    values["coefficients"] = fmt::format("{}", fmt::join(trial.coefficients, ","));
  if (!trial.weights.empty()) {
    values["network-weights"] = fmt::format("{}", fmt::join(trial.weights, ","));
    values["network-form"] = std::to_string(kNetworkForm);
  }
  return values;
}

OptionValues part_options(const TrialFunction& trial) {
  return {{"jastrow", trial.jastrow},
          {"many-body", fmt::format("{}", trial.many_body)},
          {"backflow", fmt::format("{}", trial.backflow)},
          {"pairing", fmt::format("{}", trial.pairing)},
          {"orbitals", trial.orbitals}};
}

OptionValues state_options(const Model& model) {
  OptionValues values;
  if (model.is_fermionic()) values["spin"] = std::to_string(model.spin);
  if (model.angular_momentum) values["angular-momentum"] = std::to_string(*model.angular_momentum);
  return values;
}

OptionNames found_in(const OptionValues& options) {
  OptionNames found;
  if (!options.contains("found")) return found;
  Cells names;
  split_cells(options.at("found"), ',', names);
  for (const auto& name : names) {
    if (options.contains(std::string(name))) found.emplace(name);
  }
  return found;
}

void set_found(const OptionNames& found, OptionValues& options) {
  options.erase("found");
  if (!found.empty()) options["found"] = fmt::format("{}", fmt::join(found, ","));
}

}  // namespace driftwalk
