#pragma once

// What --histograms measures from the chains' positions (docs/extending.md).

#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "driftwalk/estimate.hpp"
#include "driftwalk/lanes.hpp"
#include "system/cell.hpp"

namespace driftwalk {

/// The system, and where its cloud is.
struct EstimatorSetting {
  int particles;
  int up;  ///< all, if there are no spins to tell apart
  int dim;
  int bins;
  double range;  ///< of radii; pair distances reach twice as far
  std::array<double, 2> fixed_at;
  double window;  ///< how near to it a particle counts as being there
  bool is_round;  ///< if so, any particle at that radius counts, and the others are turned with it

  std::optional<Cell> cell{};  ///< of a periodic box

  bool has_spins() const { return up > 0 && up < particles; }
};

/// The positions of a group of chains: [particle · dim + axis].
using GroupPositions = std::span<const Lanes>;

/// An estimator's sums over independent chains, or over blocks of them.
class Totals {
 public:
  /// `moments` holds the sum and the sum of squares of each, and last those of the sweeps.
  Totals(std::span<const double> moments, double chains) : moments_(moments), chains_(chains) {}

  /// These are for one chain.
  double sweeps() const { return mean(moments_.size() / 2 - 1); }
  double mean(std::size_t k) const { return moments_[2 * k] / chains_; }
  /// Sum k divided by `unit`, with its error.
  Estimate over(std::size_t k, double unit) const;

 private:
  std::span<const double> moments_;
  double chains_;
};

/// A number, a histogram, or a map as [x][y]. Without values it is left out.
struct Distribution {
  int axes = 0;
  std::vector<double> edges{};  ///< of the bins; the same along both axes of a map
  std::vector<Estimate> values{};
  std::map<std::string, std::vector<double>> facts{};  ///< further arrays for its file
  std::optional<std::string> warning{};
  std::string name{};  ///< that of its estimator
};

/// A class for the registry derives from this, is made from an EstimatorSetting, and has
///
///   kName                  in observables.h5 and in checkpoints
///   applies(setting)       false for a system that has no such quantity
///
/// Each chain has its own sums, so their scatter gives errors that are right whatever the
/// autocorrelation.
class Estimator {
 public:
  virtual ~Estimator() = default;

  /// How many sums it keeps.
  virtual std::size_t size() const = 0;
  /// Whether it adds only the weights. They are whole numbers, whose sums are exact in any order.
  virtual bool only_counts() const { return false; }
  /// Adds one sweep of each chain, times its weight.
  virtual void add(GroupPositions x, const Lanes& weights, std::span<Lanes> sums) const = 0;
  virtual Distribution result(const Totals& totals) const = 0;
};

}  // namespace driftwalk
