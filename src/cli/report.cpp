#include "cli/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cli/report_lines.hpp"
#include "cli/report_observables.hpp"
#include "cli/report_system.hpp"
#include "text/strings.hpp"

namespace driftwalk {
namespace {

std::string parameter_columns(const Json& parameters) {
  const Json& beta = parameters["beta"];
  return fmt::format("{:>10.6g} {:>10}", number_at(parameters, "alpha"),
                     beta.is_null() ? "-" : fmt::format("{:.6g}", beta.get<double>()));
}

std::string history_section(const Json& summary) {
  std::string text = fmt::format("\n{:>5} {:>10} {:>10}  {:<18} {:>10} {:>10}\n", "step", "alpha",
                                 "beta", "energy", "variance", "samples");
  const Json& history = summary["history"];
  const std::size_t rounds = summary.value("/network/rounds"_json_pointer, std::size_t{0});
  for (std::size_t k = 0; k < history.size(); ++k) {
    if (k >= 10 && k + 10 < history.size()) {
      if (k == 10) text += "  ...\n";
      continue;
    }
    const Json& step = history[k];
    text += fmt::format("{:>5} {}  {:<18} {:>10.4g} {:>10}{}\n", k + 1,
                        parameter_columns(step["parameters"]), estimate_text(step["energy"]),
                        step["variance"].get<Estimate>().mean, count_at(step, "samples"),
                        step["undone"]                 ? "  undone"
                        : k + rounds >= history.size() ? "  network"
                                                       : "");
  }
  return text +
         labelled("optimisation",
                  fmt::format("{} on the {}{}: {}", text_at(summary, "method"),
                              text_at(summary, "objective"), rounds > 0 ? ", then the network" : "",
                              summary["converged"] ? "converged" : "NOT converged"));
}

std::string states_section(const Json& states, bool has_spin) {
  constexpr const char* kRow = "{:<22} {:<18} {:>10.4}  {}{}\n";
  std::string text = fmt::format("\n{:<22} {:<18} {:>10}  trial\n", "state", "energy", "variance");
  for (const Json& state : states) {
    text +=
        fmt::format(fmt::runtime(kRow), state_text(state, has_spin), estimate_text(state["energy"]),
                    number_at(state["energy"], "variance"), text_at(state, "trial"),
                    &state == &states[0]     ? "  <- lowest"
                    : state["may_be_lowest"] ? "  <- cannot be told from it"
                                             : "");
  }
  return text;
}

std::string lower_states_section(const Json& summary) {
  constexpr const char* kRow = "{:<12} {:<18} {:>10.4}  {}\n";
  std::string text = fmt::format("\n{:<12} {:<18} {:>10}  overlap with state {}\n", "lower state",
                                 "energy", "variance", count_at(summary["system"], "excited"));
  for (std::size_t k = 0; k < summary["states"].size(); ++k) {
    const Json& energy = summary["states"][k]["energy"];
    text += fmt::format(fmt::runtime(kRow), std::to_string(k), estimate_text(energy),
                        number_at(energy, "variance"), estimate_text(summary["overlaps"][k]));
  }
  return text;
}

std::string scan_section(const Json& summary) {
  std::string text =
      fmt::format("\n{:>10} {:>10}  {:<18} {:>10}\n", "alpha", "beta", "energy", "variance");
  for (std::size_t k = 0; k < summary["points"].size(); ++k) {
    const Json& point = summary["points"][k];
    text += fmt::format("{}  {:<18} {:>10.4g}{}\n", parameter_columns(point["parameters"]),
                        estimate_text(point["energy"]), number_at(point["energy"], "variance"),
                        summary["minimum"] == k ? "  <- minimum" : "");
  }
  return text;
}

std::string projection_lines(const Json& projection) {
  const bool has_paths = projection["method"] == "paths";
  std::string text =
      "\n" +
      labelled("projection", fmt::format("{}, since {}", has_paths ? "path weights" : "branching",
                                         text_at(projection, "reason")));
  if (!has_paths) return text;
  return text +
         labelled("",
                  fmt::format("they gain {} in a time of {:.3g}", estimate_text(projection["gain"]),
                              number_at(projection, "time"))) +
         labelled("", fmt::format(
                          "the error includes {:.1g} for the time steps and {:.1g} for that time",
                          number_at(projection, "time_step_error"),
                          number_at(projection, "time_error")));
}

std::string dmc_section(const Json& summary) {
  constexpr const char* kRow = "{:>10}  {:<18} {:>7.4} {:>10.6} {:>10.2} {:>8} {:>6} {:>6}\n";
  std::string text =
      fmt::format("\n{:>10}  {:<18} {:>7} {:>10} {:>10} {:>8} {:>6} {:>6}\n", "time step", "energy",
                  "tau", "acceptance", "pop. bias", "clipped", "stuck", "swings");
  for (const Json& point : summary["points"]) {
    text += fmt::format(fmt::runtime(kRow), fmt::format("{:g}", number_at(point, "time_step")),
                        estimate_text(point["energy"]), number_at(point["energy"], "tau"),
                        number_at(point, "acceptance"), number_at(point, "population_bias"),
                        count_at(point, "clipped_weights"), count_at(point, "stuck_walkers"),
                        count_at(point, "population_swings"));
  }
  return summary.contains("projection") ? text + projection_lines(summary["projection"]) : text;
}

std::string blocking_section(const Json& result) {
  std::string text = result.contains("time_step")
                         ? fmt::format("\ntime step {}: {}\n", number_at(result, "time_step"),
                                       estimate_text(result["energy"]))
                         : "";
  text += fmt::format("{:>12} {:>12} {:>12} {:>15}\n", "block size", "blocks", "error",
                      "error of error");
  const Json& blocking = result["blocking"];
  for (std::size_t k = 0; k < blocking["levels"].size(); ++k) {
    const Json& level = blocking["levels"][k];
    text += fmt::format("{:>12} {:>12} {:>12.4e} {:>15.1e}{}\n", count_at(level, "block_size"),
                        count_at(level, "blocks"), number_at(level, "error"),
                        number_at(level, "error_of_error"),
                        blocking["chosen"] == k ? "  <- chosen" : "");
  }
  return text;
}

/// What `analyze` read of a text file, and what it skipped.
std::string source_section(const Json& summary) {
  std::string text;
  for (const char* key : {"column", "weights"}) {
    if (!summary.contains(key)) continue;
    const Json& column = summary[key];
    text += labelled(
        key, std::to_string(count_at(column, "number")) +
                 (column["name"].is_null() ? "" : ", " + printable(text_at(column, "name"))));
  }
  if (summary.contains("first_line")) {
    text += labelled("lines", fmt::format("{} to {}", count_at(summary, "first_line"),
                                          count_at(summary, "last_line")));
  }
  std::vector<std::string> skipped;
  for (const Json& result : summary.value("points", Json::array({summary})))
    skipped.push_back(std::to_string(count_at(result, "skipped")));
  return text + labelled_list("rows skipped", skipped);
}

std::string energy_section(const Json& summary) {
  const Json& energy = summary["energy"];
  std::string remark = summary.contains("minimum") ? "  the lowest on the grid" : "";
  if (summary.contains("fit")) {
    remark =
        fmt::format("  at zero time step; slope {}, chi-square {:.2f} for {} d.o.f.",
                    estimate_text(summary["fit"]["slope"]), number_at(summary["fit"], "chi_square"),
                    count_at(summary["fit"], "degrees_of_freedom"));
  }
  if (summary.contains("time_step_bias")) {
    remark = fmt::format("  at one time step, whose bias may be up to {:.1g}",
                         number_at(summary, "time_step_bias"));
  }
  std::string text = "\n" + labelled("energy", estimate_text(energy) + remark);
  if (summary.contains("energy_meV"))
    text += labelled("", estimate_text(summary["energy_meV"]) + " meV");
  text += per_particle_lines(summary);
  if (summary.contains("variational_energy"))
    text += labelled("VMC energy", estimate_text(summary["variational_energy"]));
  text += labelled("variance", fmt::format("{:.5g}", number_at(energy, "variance")));
  if (summary.contains("r_hat")) {
    text += labelled("tau", fmt::format("{:.4g}", number_at(energy, "tau")));
    text += labelled("split R-hat", fmt::format("{:.4f}", number_at(summary, "r_hat")));
  }
  return text + observables_section(summary);
}

std::string job_section(const Json& summary) {
  std::string text = "\n";
  if (summary.contains("sampler")) {
    const std::string step =
        summary.contains("step_length")
            ? fmt::format("step length {:.4g}", number_at(summary, "step_length"))
            : fmt::format(
                  "time step {:.4g}, friction {:.4g}", number_at(summary, "time_step"),
                  summary["friction"].is_number() ? number_at(summary, "friction") : HUGE_VAL);
    text += labelled("sampler", fmt::format("{}, {}, acceptance {:.1f}%, {} sweeps of warm-up",
                                            text_at(summary, "sampler"), step,
                                            100 * number_at(summary, "acceptance"),
                                            count_at(summary, "warmup_sweeps")));
  }
  text += labelled("samples", fmt::format("{} from {} {}, seed {}", count_at(summary, "samples"),
                                          count_at(summary, "chains"),
                                          summary.contains("walkers") ? "walkers" : "chains",
                                          text_at(summary, "seed")));
  const std::uint64_t ranks = count_at(summary, "ranks");
  text += labelled("speed", fmt::format("{:.3g} samples/s on {} rank{} ({})",
                                        number_at(summary, "samples_per_second"), ranks,
                                        ranks == 1 ? "" : "s", text_at(summary, "simd")));
  const Json& timing = summary["timing"];
  const double search = number_at(timing, "optimization");
  return text + labelled("seconds",
                         fmt::format("{}warm-up {:.2f}, sampling {:.2f}, communication {:.2f}, I/O "
                                     "{:.2f}; imbalance {:.1f}%",
                                     search > 0 ? fmt::format("optimisation {:.2f}, ", search) : "",
                                     number_at(timing, "warmup"), number_at(timing, "sampling"),
                                     number_at(timing, "communication"), number_at(timing, "io"),
                                     100 * number_at(timing, "imbalance")));
}

std::string check_section(const Json& summary) {
  std::string text = fmt::format("\n{:<32} {:>10}\n", "quantity", "deviation");
  constexpr std::size_t kMostRows = 100, kFirstRows = 12;
  const Json& checks = summary["checks"];
  const auto row = [](const std::string& quantity, double deviation, bool passed) {
    return fmt::format("{:<32} {:>10.1e}  {}\n", quantity, deviation, passed ? "ok" : "MISMATCH");
  };
  std::size_t others = 0;
  double worst = 0;
  for (std::size_t k = 0; k < checks.size(); ++k) {
    const double deviation = number_at(checks[k], "deviation");
    if (checks.size() <= kMostRows || k < kFirstRows || !checks[k]["passed"]) {
      text += row(text_at(checks[k], "quantity"), deviation, checks[k]["passed"]);
    } else {
      ++others;
      worst = std::max(worst, deviation);
    }
  }
  if (others > 0) text += row(fmt::format("the worst of {} others", others), worst, true);
  return text + fmt::format("\n{} at {} positions (seed {})\n",
                            summary["passed"] ? "All derivatives agree with finite differences"
                                              : "The check FAILED",
                            count_at(summary, "positions"), text_at(summary, "seed"));
}

}  // namespace

std::string report(const Json& summary) {
  const std::string command = summary["command"];
  if (summary.contains("twists")) return twists_report(summary);
  if (command == "check") return system_section(summary) + check_section(summary);
  if (command == "analyze") {
    std::string text;
    for (const Json& result : summary.value("points", Json::array({summary})))
      text += blocking_section(result);
    return text + energy_section(summary) +
           labelled("samples", std::to_string(count_at(summary, "samples"))) +
           source_section(summary);
  }
  std::string text = system_section(summary);
  if (summary.contains("overlaps"))
    text += lower_states_section(summary);
  else if (summary.contains("states"))
    text += states_section(summary["states"], summary["system"].contains("spin"));
  if (command == "optimize") text += history_section(summary);
  if (summary.contains("energy")) {
    if (command == "scan") text += scan_section(summary);
    if (command == "dmc") text += dmc_section(summary);
    text += energy_section(summary);
  }
  return text + job_section(summary);
}

}  // namespace driftwalk
