#include "drivers/advice.hpp"

#include <algorithm>

namespace driftwalk {
namespace {

bool can_be_followed(const std::string& remedy, const OptionNames& usable) {
  if (remedy.find("driftwalk ") != std::string::npos) return true;
  for (std::size_t at = remedy.find("--"); at != std::string::npos; at = remedy.find("--", at)) {
    const std::size_t start = at + 2;
    at = std::min(remedy.size(), remedy.find_first_not_of("abcdefghijklmnopqrstuvwxyz-", start));
    if (!usable.contains(remedy.substr(start, at - start))) return false;
  }
  return true;
}

}  // namespace

std::string fitted_advice(const std::string& warning, const OptionNames& usable) {
  const std::string alternative = ", or ";
  const std::size_t cause_end = warning.rfind("; ");
  if (cause_end == std::string::npos) return warning;
  std::string remedies;
  for (std::size_t start = cause_end + 2; start < warning.size();) {
    const std::size_t end = std::min(warning.size(), warning.find(alternative, start));
    const std::string remedy = warning.substr(start, end - start);
    if (can_be_followed(remedy, usable))
      remedies += (remedies.empty() ? "; " : alternative) + remedy;
    start = end + alternative.size();
  }
  return warning.substr(0, cause_end) + remedies;
}

void fit_advice(Json& summary, const OptionNames& usable) {
  if (summary.contains("warnings")) {
    for (Json& warning : summary["warnings"]) warning = fitted_advice(warning, usable);
  }
  if (summary.contains("points")) {
    for (Json& point : summary["points"]) fit_advice(point, usable);
  }
}

}  // namespace driftwalk
