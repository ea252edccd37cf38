// The report of a job with `--twist average`.

#include <fmt/ranges.h>

#include "cli/report.hpp"
#include "cli/report_lines.hpp"
#include "cli/report_observables.hpp"
#include "cli/report_system.hpp"

namespace driftwalk {

std::string twists_report(const Json& summary) {
  constexpr const char* kRow = "{:<28} {}\n";
  std::string text = fmt::format(fmt::runtime(kRow), "twist", "energy per particle");
  for (const Json& twist : summary["twists"]) {
    const auto place = twist["system"]["twist"].get<std::vector<double>>();
    text += fmt::format(fmt::runtime(kRow), fmt::format("{:7.4f}", fmt::join(place, " ")),
                        estimate_text(twist["energy_per_particle"]));
  }
  if (!summary.contains("energy")) return text;
  return labelled("system", system_phrase(summary["system"])) + "\n" + text + "\n" +
         labelled("energy",
                  estimate_text(summary["energy"]) + "  with the spread over the twists") +
         per_particle_lines(summary) + observables_section(summary) +
         labelled("seed", text_at(summary, "seed"));
}

}  // namespace driftwalk
