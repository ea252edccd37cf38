#include "cli/report_system.hpp"

#include "cli/report_lines.hpp"
#include "methods/state_search.hpp"

namespace driftwalk {
namespace {

std::string trial_lines(const Json& system, const Json& parameters) {
  std::vector<std::string> words{"jastrow=" + text_at(system, "jastrow")};
  for (const auto& [key, word] : {std::pair{"many_body", "many-body"},
                                  {"backflow", "backflow"},
                                  {"pairing", "pairing"},
                                  {"network", "network"}}) {
    if (system.value(key, false)) words.emplace_back(word);
  }
  const std::string orbitals = text_at(system, "orbital_kind");
  const bool is_box = orbitals == "waves";
  const bool lists_all =
      words.size() == 1 && orbitals != "flexible" && orbitals != "circular" && !is_box;
  if (orbitals != "scaled") words.insert(words.begin(), "orbitals=" + orbitals);
  for (const auto& item : parameters.items()) {
    if (!is_box && !item.value().is_null() &&
        (lists_all || item.key() == "alpha" || item.key() == "beta"))
      words.push_back(fmt::format("{}={:.6g}", item.key(), item.value().get<double>()));
  }
  if (!lists_all && parameters.size() > 2)
    words.push_back(fmt::format("and {} coefficients", parameters.size() - 2));
  return labelled_list("trial function", words);
}

}  // namespace

std::string state_text(const Json& json, bool has_spin) {
  std::string label = state_label(
      json.contains("angular_momentum") ? std::optional(json["angular_momentum"].get<int>())
                                        : std::nullopt,
      has_spin ? std::optional(json.value("spin", 0)) : std::nullopt,
      json.value("occupation", std::vector<int>()), json.value("phase", ""));
  if (!json.contains("excited")) return label;
  return fmt::format("{}{}state {}", label, label.empty() ? "" : ", ", count_at(json, "excited"));
}

std::string system_phrase(const Json& system) {
  std::string what =
      fmt::format("{} {}", count_at(system, "particles"), text_at(system, "statistics"));
  if (count_at(system, "particles") == 1) what.pop_back();
  what += " in " + text_at(system, "description");
  what += ", interaction " + text_at(system, "interaction_description");
  if (system.value("field", 0.0) != 0)
    what += fmt::format(", field {:.6g}", number_at(system, "field"));
  return what;
}

std::string system_section(const Json& summary) {
  const Json& system = summary["system"];
  std::string text = labelled("system", system_phrase(system));
  if (system.contains("ewald")) {
    const Json& ewald = system["ewald"];
    text += labelled("Ewald sums",
                     fmt::format("pairs within {:.6g} and {} waves; Madelung energy {:.10g} each",
                                 number_at(ewald, "radius"), count_at(ewald, "waves"),
                                 number_at(ewald, "madelung")));
  }
  if (system.contains("cut")) {
    text += labelled(
        "pairs", fmt::format("cut at {:.6g}; the energy includes a tail of {:.7g} per particle",
                             number_at(system["cut"], "radius"), number_at(system["cut"], "tail")));
  }
  if (summary.contains("units")) {
    const Json& units = summary["units"];
    text += labelled("units",
                     fmt::format("{:.6g} meV, {:.6g} nm, {:.6g} T", number_at(units, "energy_meV"),
                                 number_at(units, "length_nm"), number_at(units, "field_tesla")));
  }
  if (system.contains("angular_momentum") || system.contains("occupation") ||
      system.contains("determinants") || summary.contains("states")) {
    const int determinants = system.value("determinants", 1);
    text +=
        labelled("state", state_text(system, system.contains("spin")) +
                              (determinants > 1
                                   ? fmt::format(", a sum of {} determinants, led by", determinants)
                                   : ""));
  }
  if (system.contains("orbitals")) {
    const Json& orbitals = system["orbitals"];
    if (orbitals["up"] == orbitals["down"]) {
      text += labelled_list("orbitals, each", orbitals["up"]);
    } else {
      text += labelled_list("orbitals, up", orbitals["up"]) +
              labelled_list("orbitals, down", orbitals["down"]);
    }
    if (system["open_shell"])
      text += labelled("", "an open shell: these need not have the ground state's symmetry");
  }
  return text + trial_lines(system, summary.value("parameters", Json::object()));
}

}  // namespace driftwalk
