#include "drivers/excited_summary.hpp"

#include "drivers/summary.hpp"

namespace driftwalk {

void add_lower_states(Json& summary, const Model& model, const Ladder& ladder) {
  const int own = model.excited.value_or(0);
  if (own == 0) return;
  const std::vector<std::size_t> order = ladder.order();
  const auto overlaps_of = [&](int state) {
    Json list = Json::array();
    for (int j = 0; j < state; ++j) list.push_back(ladder.overlap(order[state], order[j]));
    return list;
  };
  for (int state = 0; state < own; ++state) {
    const Rung& rung = ladder.rungs()[order[state]];
    Json json{{"excited", state}};
    if (model.is_fermionic()) json["spin"] = model.spin;
    if (model.angular_momentum) json["angular_momentum"] = *model.angular_momentum;
    json["energy"] = describe_energy(rung.energy, rung.variance, rung.samples);
    json["samples"] = rung.samples;
    json["overlaps"] = overlaps_of(state);
    summary["states"].push_back(json);
  }
  summary["overlaps"] = overlaps_of(own);
  if (summary.contains("energy"))
    add_warnings(summary, ladder.warnings(summary["energy"].get<Estimate>().error));
}

}  // namespace driftwalk
