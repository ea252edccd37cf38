#include "drivers/box_summary.hpp"

#include "model/box.hpp"
#include "periodic/box_options.hpp"

namespace driftwalk {

void add_box_facts(Json& system, const Model& model) {
  const Box& box = box_of(model);
  if (box.cut.charge > 0) {
    system["ewald"] = {{"accuracy", ewald_accuracy_of(model)},
                       {"radius", box.cell.reach},
                       {"waves", 2 * box.ewald.waves.size()},
                       {"madelung", box.cut.charge * box.ewald.madelung}};
  }
  if (box.cut.has_rest && !box.cut.repeats)
    system["cut"] = {{"radius", box.cell.reach}, {"tail", box.cut.tail}};
}

void drop_results_of_clouds(Json& results) {
  for (const char* key : {"radius_square", "virial_ratio", "wells"}) results.erase(key);
}

void adapt_to_box(Json& summary) {
  if (summary["system"]["kind"] != "periodic") return;
  const double particles = summary["system"]["particles"];
  // A contact's share of the energy is estimated from the gradient of the trial function.
  const bool lacks_shares =
      summary["command"] == "dmc" && summary["system"]["interaction"] == "contact";
  const auto prune = [&](Json& results) {
    drop_results_of_clouds(results);
    if (!lacks_shares) return;
    for (const char* key : {"kinetic", "interaction"}) results.erase(key);
  };
  prune(summary);
  for (std::size_t k = 0; summary.contains("points") && k < summary["points"].size(); ++k) {
    if (summary["points"][k].contains("mixed")) prune(summary["points"][k]["mixed"]);
  }
  for (const std::string unit : {"", "_meV"}) {
    if (!summary.contains("energy" + unit)) continue;
    const Estimate energy = summary["energy" + unit];
    summary["energy_per_particle" + unit] =
        Estimate{energy.mean / particles, energy.error / particles};
  }
}

}  // namespace driftwalk
