#include "drivers/twist_summary.hpp"

#include <fmt/format.h>

#include "drivers/box_summary.hpp"
#include "drivers/summary.hpp"
#include "periodic/box_options.hpp"
#include "periodic/twists.hpp"
#include "text/values.hpp"

namespace driftwalk {
namespace {

Json without_its_twist(Json system) {
  for (const char* key : {"orbitals", "open_shell"}) system.erase(key);
  system["twist"] = "average";
  system["description"] = averaged_over_twists(system["description"]);
  return system;
}

TwistAverage average_over(const Json& twists) {
  const Json& described = twists[0]["system"];
  System system;
  system.particles = described["particles"];
  system.dim = described["dim"];
  system.spin = described["spin"];
  system.parameters["cell"] = described["cell"].get<std::vector<double>>();
  std::vector<int> numbers;
  for (const Json& twist : twists) numbers.push_back(twist["varied"]["twist-number"]);
  return {system, numbers};
}

/// Of the estimate at this JSON pointer, if every twist has it.
void add_average(const TwistAverage& average, const std::string& place, Json& summary) {
  const Json::json_pointer pointer(place);
  std::vector<Estimate> values;
  for (const Json& twist : summary["twists"]) {
    if (!twist.contains(pointer)) return;
    values.push_back(twist[pointer].get<Estimate>());
  }
  summary[pointer] = average.of(values);
  const Json first = summary["twists"][0][pointer];
  if (first.contains("estimator")) summary[pointer]["estimator"] = first["estimator"];
}

double mean_over(const Json& twists, const std::string& place) {
  double sum = 0;
  for (const Json& twist : twists) sum += twist.value(Json::json_pointer(place), 0.0);
  return sum / static_cast<double>(twists.size());
}

}  // namespace

void add_twist_average(Json& summary, const OptionValues& options) {
  const Json twists = summary["twists"] = Json(summary["points"]);
  for (const char* key : {"points", "key", "steps"}) summary.erase(key);
  if (twists.empty() || !summary["failures"].empty() || !summary["pending"].empty()) return;

  summary["system"] = without_its_twist(twists[0]["system"]);
  summary["parameters"] = twists[0]["parameters"];
  if (twists[0].contains("units")) summary["units"] = twists[0]["units"];
  std::vector<std::string> places{"/energy", "/energy_meV", "/kinetic", "/external",
                                  "/interaction"};
  const Json observables = twists[0].value("observables", Json::object());
  for (const auto& item : observables.items()) places.push_back("/observables/" + item.key());
  const TwistAverage average = average_over(twists);
  for (const std::string& place : places) {
    for (const char* kind : {"", "/variational", "/extrapolated", "/pure"})
      add_average(average, place + kind, summary);
  }
  for (const std::string key : {"/energy/variance", "/energy/tau", "/trial_error"}) {
    const Json::json_pointer pointer(key);
    if (twists[0].contains(pointer)) summary[pointer] = mean_over(twists, key);
  }
  adapt_to_box(summary);

  const Estimate energy = summary["energy"];
  if (options.contains("target-error") &&
      energy.error > parse_real(options.at("target-error"), "--target-error")) {
    add_warnings(summary,
                 {fmt::format("the spread over the twists leaves an error of {:.2g}, above "
                              "--target-error; start a job with more --twists",
                              energy.error)});
  }
}

}  // namespace driftwalk
