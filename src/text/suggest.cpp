#include "text/suggest.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>
#include <numeric>

#include "text/strings.hpp"

namespace driftwalk {
namespace {

/// Insertions, deletions, substitutions and swaps of neighbours that turn `a` into `b`.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1), old(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] != b[j - 1] ? 1 : 0)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::optional<std::string> nearest_name(std::string_view word,
                                        const std::vector<std::string>& names) {
  const std::string typed = lower_case(word);
  if (typed.size() > 100) return std::nullopt;  // No name is this long, and the cost is quadratic.
  // "sample" is as near to "sampler", but a dropped plural is the likelier slip.
  if (std::ranges::find(names, typed + "s") != names.end()) return typed + "s";
  std::optional<std::string> best;
  std::size_t best_distance = std::numeric_limits<std::size_t>::max();
  for (const std::string& name : names) {
    const std::string known = lower_case(name);
    const std::size_t distance = edit_distance(typed, known);
    const bool misspelt = distance <= std::min<std::size_t>(3, (typed.size() + 1) / 3);
    const bool prefix = std::min(typed.size(), known.size()) >= 3 &&
                        (known.starts_with(typed) || typed.starts_with(known));
    if ((misspelt || prefix) && distance < best_distance) {
      best = name;
      best_distance = distance;
    }
  }
  return best;
}

std::string near_or_all(std::string_view word, const std::vector<std::string>& names) {
  const auto near = nearest_name(word, names);
  return near ? fmt::format("did you mean '{}'?", *near)
              : fmt::format("choose from {}", fmt::join(names, ", "));
}

}  // namespace driftwalk
