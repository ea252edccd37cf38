#include "cli/report_observables.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "cli/report_lines.hpp"

namespace driftwalk {
namespace {

constexpr std::pair<const char*, const char*> kObservableLabels[] = {
    {"kinetic", "kinetic"},
    {"external", "external"},
    {"interaction", "interaction"},
    {"radius_square", "mean r^2"},
    {"pair_distance", "pair distance"},
    {"virial_ratio", "virial ratio"}};

/// Diffusion Monte Carlo gives several estimates, and the best comes first.
std::string estimates_text(const Json& value) {
  if (!value.contains("estimator")) return estimate_text(value);
  std::string text;
  for (const char* kind : {"pure", "extrapolated", "mixed", "variational"}) {
    const Json own = value["estimator"] == kind ? value : value.value(kind, Json());
    if (!own.is_null())
      text += fmt::format("{}{} {}", text.empty() ? "" : ", ", kind, estimate_text(own));
  }
  return text;
}

std::string density_lines(const Json& summary) {
  const Json &occupations = summary["natural_occupations"], &matrix = summary["density_matrix"];
  const std::string estimator = text_at(matrix, "estimator");
  std::vector<std::string> words{estimator};
  for (std::size_t k = 0; k < std::min<std::size_t>(occupations.size(), 12); ++k)
    words.push_back(estimate_text(occupations[k]));
  std::string text = "\n";
  if (summary.contains("condensate_fraction"))
    text += labelled("condensate", estimator + " " + estimate_text(summary["condensate_fraction"]));
  return text + labelled_list("occupations", words) +
         labelled("", fmt::format("of natural orbitals; their basis of {} functions holds {} of 1",
                                  count_at(matrix, "functions"), estimate_text(matrix["trace"])));
}

}  // namespace

std::string observables_section(const Json& summary) {
  std::string text = summary.contains("kinetic") ? "\n" : "";
  for (const auto& [key, label] : kObservableLabels) {
    if (summary.contains(key)) text += labelled(label, estimates_text(summary[key]));
  }
  const Json numbers = summary.value("observables", Json::object());
  for (const auto& item : numbers.items()) {
    text += labelled(item.key(), (summary["command"] == "dmc" ? "" : "variational ") +
                                     estimates_text(item.value()));
  }
  const Json wells = summary.value("wells", Json::array());
  for (std::size_t a = 0; a < wells.size() && wells.size() > 1; ++a) {
    text +=
        labelled(fmt::format("well {}", a + 1),
                 fmt::format("{} particles, at ({:.4g})", estimates_text(wells[a]["occupation"]),
                             fmt::join(wells[a]["place"].get<std::vector<double>>(), ", ")));
  }
  return summary.contains("natural_occupations") ? text + density_lines(summary) : text;
}

}  // namespace driftwalk
