#pragma once

#include <cstdint>
#include <optional>

namespace driftwalk {

/// How long to sample.
struct LengthPlan {
  std::uint64_t sweeps = 0;          ///< per chain; with a target error, the cap
  double target_error = 0;           ///< 0 for none
  std::optional<std::uint64_t> bin;  ///< sweeps per stored row; automatic if not given
};

/// The sweep at which sampling next pauses, and the rows that lead there. It depends on the plan
/// and on the statistics alone, never on time or the number of ranks.
class Schedule {
 public:
  /// A row has `columns` values and is a multiple of `unit` sweeps. Automatic bins aim for
  /// `fewest_rows` or more. The first goal, with a target error, is no earlier than `shortest`.
  void start(const LengthPlan& plan, std::uint64_t columns, std::uint64_t unit,
             std::uint64_t fewest_rows, double expected_sweeps, std::uint64_t shortest);
  bool started() const { return bin_ != 0; }

  /// For a resumed job that has `done` sweeps: if its plan now asks for less, or for another error,
  /// pauses at the end of the row, where extend() decides anew.
  void revise(const LengthPlan& plan, std::uint64_t done);

  /// To be called at the goal, with the error so far and whether it can be trusted. Sets a later
  /// goal, or returns false if the plan is met.
  bool extend(const LengthPlan& plan, double error, bool trusted);

  /// The same for a caller that knows by what factor the run has to grow. Returns false if it need
  /// not, or is at its cap.
  bool grow(const LengthPlan& plan, double growth);

  std::uint64_t goal() const { return goal_; }
  std::uint64_t bin() const { return bin_; }
  std::uint64_t origin() const { return origin_; }  ///< where rows of this bin began
  std::uint64_t expected() const { return expected_; }

  template <class Visit>
  void fields(Visit& visit) {
    visit("goal", goal_);
    visit("bin", bin_);
    visit("origin", origin_);
    visit("expected", expected_);
    visit("rows", rows_);
    visit("planned_sweeps", planned_sweeps_);
    visit("planned_error", planned_error_);
  }

 private:
  void aim_at(const LengthPlan& plan, double goal, double expected);

  std::uint64_t goal_ = 0;
  std::uint64_t bin_ = 0;
  std::uint64_t origin_ = 0;
  std::uint64_t expected_ = 0;
  std::uint64_t rows_ = 0;  // that automatic bins aim for
  std::uint64_t planned_sweeps_ = 0;
  double planned_error_ = 0;
};

}  // namespace driftwalk
