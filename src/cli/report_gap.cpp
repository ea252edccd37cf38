// The report of the command `gap`.

#include "cli/report.hpp"
#include "cli/report_lines.hpp"
#include "cli/report_system.hpp"

namespace driftwalk {

std::string gap_report(const Json& summary) {
  constexpr const char* kRow = "{:<22} {:<22} {}\n";
  const bool has_dmc = summary["estimator"] == "dmc";
  const auto energies = [&](const std::string& vmc, const std::string& dmc) {
    return has_dmc ? fmt::format("{:<18} {}", vmc, dmc) : vmc;
  };
  std::string text;
  if (!summary["points"].empty()) {
    text = labelled("system", system_phrase(summary["points"][0]["system"])) + "\n" +
           fmt::format(fmt::runtime(kRow), "", "state", energies("VMC energy", "DMC energy"));
  }
  for (const Json& side : summary["points"]) {
    text += fmt::format(fmt::runtime(kRow), text_at(side, "directory"),
                        state_text(side["system"], side["system"].contains("spin")),
                        energies(estimate_text(side["steps"]["optimize"]["energy"]),
                                 estimate_text(side["energy"])));
  }
  if (!summary.contains("gap")) return text;
  text += "\n" + labelled("gap", estimate_text(summary["gap"]) +
                                     (summary["resolved"] ? "" : "  not resolved"));
  if (summary.contains("gap_meV")) text += labelled("", estimate_text(summary["gap_meV"]) + " meV");
  return text +
         labelled("",
                  fmt::format("the error holds {:.1e} of noise, and {:.1e} for the trial functions",
                              number_at(summary, "noise"), number_at(summary, "trial_error"))) +
         labelled("seed", summary["seed"].is_null() ? "varied" : text_at(summary, "seed"));
}

}  // namespace driftwalk
