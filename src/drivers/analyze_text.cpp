#include "drivers/analyze_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "driftwalk/error.hpp"
#include "drivers/summary.hpp"
#include "statistics/single_series.hpp"

namespace driftwalk {
namespace {

/// Compares the first and the last sample with those between. The ends are where a header, a size
/// line, a cut line, a total, or a run's start or collapse would be.
class Ends {
 public:
  void add(const TextSample& sample) {
    if (count_ == 0) first_ = sample;
    if (count_++ >= 2) {
      const double step = last_.value - mean_;
      mean_ += step / inner_count();
      squares_ += step * (last_.value - mean_);
      low_ = std::min(low_, last_.value);
      high_ = std::max(high_, last_.value);
    }
    last_ = sample;
  }

  const TextSample& first() const { return first_; }
  const TextSample& last() const { return last_; }

  std::vector<std::string> warnings() const {
    std::vector<std::string> found;
    if (count_ < 8) return found;
    const double reach = 6 * std::sqrt(squares_ / (inner_count() - 1)) + 1e-12 * std::abs(mean_);
    const auto check = [&](const TextSample& end, const char* which, const char* remedy) {
      if (std::abs(end.value - mean_) <= reach || (end.value >= low_ && end.value <= high_)) return;
      found.push_back(
          fmt::format("line {}: the {} value, {}, is far outside the rest ({:.6g} to {:.6g}); {}",
                      end.line, which, end.value, low_, high_, remedy));
    };
    check(first_, "first", "if it is no sample, or the run had not settled, give --skip");
    check(last_, "last", "see whether the line is cut or a total, and how the run ended");
    return found;
  }

 private:
  double inner_count() const { return static_cast<double>(count_ - 2); }

  TextSample first_{}, last_{};
  std::uint64_t count_ = 0;
  double mean_ = 0, squares_ = 0, low_ = HUGE_VAL, high_ = -HUGE_VAL;
};

Json describe_column(const ColumnName& column) {
  return {{"number", column.number}, {"name", column.name.empty() ? Json() : Json(column.name)}};
}

}  // namespace

void fail_as_too_short(const fs::path& path) {
  throw InputError(fmt::format(
      "{} is too short to analyse: an error bar needs two values; lower --skip, or wait for a "
      "running job's first checkpoint (a scan stores no samples)",
      quoted(path)));
}

std::uint64_t rows_to_skip(std::span<const double> values, Json& summary) {
  const Transient transient = find_transient(values);
  if (!transient.has_ended) {
    add_warnings(summary, {"the series does not settle in its first half, so --skip auto may have "
                           "dropped too little; take more samples, or give --skip a number"});
  }
  return transient.length;
}

Json analyze_text(const fs::path& path, const ColumnChoice& choice, bool finds_skip) {
  Json summary = new_summary("analyze", "finished");
  SingleSeries series(!choice.weights.empty());
  Ends ends;
  bool has_weight = false;
  const auto add = [&](const TextSample& sample) {
    series.add(sample.value, sample.weight);
    ends.add(sample);
    has_weight = has_weight || sample.weight > 0;
  };
  std::vector<TextSample> held;
  const ColumnsRead read = read_column(path, choice, [&](const TextSample& sample) {
    finds_skip ? held.push_back(sample) : add(sample);
  });
  add_warnings(summary, read.warnings);
  std::uint64_t skipped = choice.skip;
  if (finds_skip) {
    std::vector<double> values(held.size());
    std::ranges::transform(held, values.begin(), &TextSample::value);
    skipped = rows_to_skip(values, summary);
    std::ranges::for_each(std::span(held).subspan(skipped), add);
  }
  if (series.size() < 2) {
    if (!read.warnings.empty())
      throw InputError(quoted(path) + " has only one row; " + read.warnings[0]);
    fail_as_too_short(path);
  }
  if (!has_weight) throw InputError(quoted(path) + " has no weight above 0; check --weights");
  const EnergyAnalysis energy = series.analyze();
  if (!std::isfinite(energy.mean + energy.variance + energy.error)) {
    throw InputError(
        quoted(path) +
        " spans too many orders of magnitude to analyse; check --column, or rescale it");
  }
  add_energy(summary, energy);
  add_warnings(summary, ends.warnings());
  add_warnings(summary, energy.warnings);
  summary["column"] = describe_column(read.values);
  if (read.weights) {
    summary["weights"] = describe_column(*read.weights);
    summary.erase("r_hat");
  }
  summary["first_line"] = ends.first().line;
  summary["last_line"] = ends.last().line;
  summary["skipped"] = skipped;
  return summary;
}

}  // namespace driftwalk
