#pragma once

// What the sections of a report share.

#include <fmt/format.h>

#include <string>
#include <utility>
#include <vector>

#include "io/json.hpp"

namespace driftwalk {

inline std::string estimate_text(const Json& json) { return to_string(json.get<Estimate>()); }
inline double number_at(const Json& json, const char* key) { return json.at(key).get<double>(); }
inline std::string text_at(const Json& json, const char* key) {
  return json.at(key).get<std::string>();
}
inline std::uint64_t count_at(const Json& json, const char* key) {
  return json.at(key).get<std::uint64_t>();
}

inline std::string labelled(const std::string& label, const std::string& text) {
  return fmt::format("{:<14} {}\n", label, text);
}

/// Those that the summary of a box has.
inline std::string per_particle_lines(const Json& summary) {
  std::string text;
  if (summary.contains("energy_per_particle"))
    text += labelled("per particle", estimate_text(summary["energy_per_particle"]));
  if (summary.contains("energy_per_particle_meV"))
    text += labelled("", estimate_text(summary["energy_per_particle_meV"]) + " meV");
  return text;
}

/// Breaks a long list into lines under its label.
inline std::string labelled_list(const std::string& label, const std::vector<std::string>& items) {
  std::string text, line;
  for (const std::string& item : items) {
    if (line.size() + item.size() > 80)
      text += labelled(text.empty() ? label : "", std::exchange(line, ""));
    line += (line.empty() ? "" : " ") + item;
  }
  return text + labelled(text.empty() ? label : "", line.empty() ? "none" : line);
}

}  // namespace driftwalk
