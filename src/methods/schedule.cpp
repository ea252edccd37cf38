#include "methods/schedule.hpp"

#include <algorithm>
#include <cmath>

#include "methods/ensemble.hpp"

namespace driftwalk {
namespace {

/// Automatic bins store about this many values over all ranks.
constexpr std::uint64_t kStoredValues = 1 << 16;

std::uint64_t capped(double sweeps, std::uint64_t cap) {
  return sweeps < static_cast<double>(cap) ? static_cast<std::uint64_t>(std::ceil(sweeps)) : cap;
}

/// A bin that divides the run takes exactly the samples that were asked for.
std::uint64_t automatic_bin(std::uint64_t length, std::uint64_t rows) {
  const std::uint64_t ideal = std::max<std::uint64_t>(length / rows, 1);
  for (std::uint64_t bin = ideal; bin <= std::min(4 * ideal, ideal + 100000); ++bin) {
    if (length % bin == 0) return bin;
  }
  return ideal;
}

}  // namespace

void Schedule::start(const LengthPlan& plan, std::uint64_t columns, std::uint64_t unit,
                     std::uint64_t fewest_rows, double expected_sweeps, std::uint64_t shortest) {
  const double least = static_cast<double>(shortest);
  const double expected = plan.target_error > 0 ? std::max(expected_sweeps, least) : HUGE_VAL;
  rows_ = std::max(kStoredValues / columns, fewest_rows);
  bin_ = plan.bin.value_or(unit *
                           automatic_bin(divide_up(capped(expected, plan.sweeps), unit), rows_));
  aim_at(plan, std::max(expected / 2, least), expected);
  expected_ = std::max(expected_, goal_ = std::max(goal_, 2 * bin_));  // an error needs two rows
}

void Schedule::revise(const LengthPlan& plan, std::uint64_t done) {
  if (plan.sweeps >= planned_sweeps_ && plan.target_error == planned_error_) return;
  goal_ = std::max(origin_ + bin_ * divide_up(done - origin_, bin_), origin_ == 0 ? 2 * bin_ : 0);
}

bool Schedule::extend(const LengthPlan& plan, double error, bool trusted) {
  if (plan.target_error == 0) return grow(plan, HUGE_VAL);
  if (error <= plan.target_error && trusted) return false;
  return grow(plan, std::max(1.03 * std::pow(error / plan.target_error, 2), trusted ? 1.05 : 1.5));
}

bool Schedule::grow(const LengthPlan& plan, double growth) {
  if (goal_ >= plan.sweeps || growth <= 1) return false;
  const auto done = static_cast<double>(goal_);
  const std::uint64_t expected = capped(done * growth, plan.sweeps);
  while (!plan.bin && (expected - goal_) / bin_ > 3 * rows_) {
    bin_ *= 2;
    origin_ = goal_;
  }
  aim_at(plan, plan.target_error > 0 ? done * std::min(growth, 8.0) : HUGE_VAL, done * growth);
  return true;
}

void Schedule::aim_at(const LengthPlan& plan, double goal, double expected) {
  planned_sweeps_ = plan.sweeps;
  planned_error_ = plan.target_error;
  goal_ = origin_ + bin_ * divide_up(capped(goal, plan.sweeps) - origin_, bin_);
  expected_ = std::max(goal_, capped(expected, plan.sweeps));
}

}  // namespace driftwalk
