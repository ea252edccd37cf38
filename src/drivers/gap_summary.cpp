#include "drivers/gap_summary.hpp"

#include <fmt/format.h>

#include <cmath>

#include "drivers/summary.hpp"
#include "text/values.hpp"

namespace driftwalk {
namespace {

/// Both sides lie above their states, so their excesses cancel as far as they are known.
double left_open(double one, double other) {
  constexpr double kDoubt = 0.5;
  return std::hypot(one - other, kDoubt * one, kDoubt * other);
}

}  // namespace

void add_gap(Json& summary, const OptionValues& options) {
  summary["between"] = summary["key"];
  summary["estimator"] = options.at("estimator");
  if (summary["points"].size() < 2) return;
  const Json first = summary["points"][0], second = summary["points"][1];
  const Estimate low = first["energy"], high = second["energy"];
  const double noise = std::hypot(low.error, high.error),
               open = left_open(first.at("trial_error"), second.at("trial_error"));
  const Estimate gap{high.mean - low.mean, std::hypot(noise, open)};
  const bool is_resolved = std::abs(gap.mean) > 3 * gap.error;
  const double bound = std::abs(gap.mean) + 3 * gap.error;
  summary.update({{"system", first["system"]},
                  {"gap", gap},
                  {"noise", noise},
                  {"trial_error", open},
                  {"resolved", is_resolved},
                  {"bound", bound}});
  if (first.contains("units")) {
    // Another material has other units.
    const double one = first["units"]["energy_meV"], other = second["units"]["energy_meV"];
    summary["units"] = first["units"];
    summary["gap_meV"] =
        Estimate{other * high.mean - one * low.mean, std::max(one, other) * gap.error};
  }
  if (summary["key"] == "particles" && !options.contains("charge") &&
      first["system"].value("charge", 0) != second["system"].value("charge", 0)) {
    add_warnings(summary, {"without --charge both atoms are neutral, so this is no ionisation "
                           "energy; give --charge"});
  }
  const char* remedy = noise > open ? "resume it with a smaller --target-error"
                       : !first["system"].value("network", false) ? "use --trial network"
                       : summary["estimator"] == "vmc"
                           ? "use --estimator dmc"
                           : "start a job with a smaller --target-error";
  if (!is_resolved) {
    add_warnings(summary, {fmt::format("the gap is not resolved: its size is below {:.2g}, and its "
                                       "sign is open; {}",
                                       bound, remedy)});
  } else if (options.contains("target-error") && open >= noise &&
             gap.error > parse_real(options.at("target-error"), "--target-error")) {
    add_warnings(summary, {fmt::format("the gap cannot reach --target-error {}, since its trial "
                                       "functions leave {:.2g} open; {}",
                                       options.at("target-error"), open, remedy)});
  }
}

}  // namespace driftwalk
