#pragma once

// What the Monte Carlo methods need from the world outside the compute core.

#include <cstdint>
#include <cstring>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "statistics/exact_sums.hpp"

namespace driftwalk {

/// The items [first, end).
struct Share {
  std::uint64_t first = 0;
  std::uint64_t end = 0;
  std::size_t size() const { return end - first; }
};

/// Deals out `total` items in order. Low ranks take the remainder, so rank 0 is never idle.
inline Share share_of(std::uint64_t total, std::uint64_t rank, std::uint64_t ranks) {
  const auto first = [&](std::uint64_t r) {
    return r * (total / ranks) + std::min(r, total % ranks);
  };
  return {first(rank), first(rank + 1)};
}

inline int owner_of(std::uint64_t item, std::uint64_t total, std::uint64_t ranks) {
  const std::uint64_t each = total / ranks, extra = total % ranks;
  return static_cast<int>(item < extra * (each + 1) ? item / (each + 1) : (item - extra) / each);
}

/// The ranks that share a job; this base class is a team of one. Every rank makes the same calls.
class Team {
 public:
  using Parcels = std::map<int, std::vector<double>>;

  virtual ~Team() = default;
  virtual int rank() const { return 0; }
  virtual int size() const { return 1; }

  /// Leaves the total on every rank.
  virtual void sum_words(std::span<std::int64_t> /*words*/) {}
  void sum(ExactSums& sums) { sum_words(sums.words()); }
  SumOverRanks summing() {
    return [this](std::span<std::int64_t> words) { sum_words(words); };
  }

  /// For numbers that all ranks but one have as +0: leaves that rank's on every rank.
  void pool(std::span<double> numbers) {
    if (size() == 1) return;
    std::vector<std::int64_t> words(numbers.size());
    std::memcpy(words.data(), numbers.data(), numbers.size_bytes());
    sum_words(words);
    std::memcpy(numbers.data(), words.data(), numbers.size_bytes());
  }

  /// Each rank has filled its own share of `numbers`, and gets those of the others.
  virtual void gather(std::span<float> /*numbers*/, std::span<const Share> /*shares*/) {}

  /// The sum of `value` over the lower ranks, and over all.
  virtual std::pair<std::uint64_t, std::uint64_t> prefix_sum(std::uint64_t value) {
    return {0, value};
  }

  /// Sends each parcel to its rank, and returns the `expected` numbers that arrive, in any order.
  virtual std::vector<double> deliver(Parcels parcels, std::size_t /*expected*/) {
    return std::move(parcels[0]);
  }
};

enum class Phase { warmup, optimization, sampling };

/// Paces a method. Results never depend on where blocks end; this base class never interrupts.
class Supervisor {
 public:
  virtual ~Supervisor() = default;

  virtual void enter(Phase /*phase*/) {}
  /// Names a long part of the phase that knows its own progress, until the next enter().
  virtual void announce(const char* /*work*/) {}

  /// About how many sweeps to run before the next end_block(); the same on every rank.
  virtual std::uint64_t block_sweeps() const { return 1 << 20; }

  /// The method's state is complete here: the supervisor may save it, and may throw to stop.
  /// `progress` is the share of the phase that is done, or 0 if that is not known.
  virtual void end_block(std::uint64_t /*sweeps*/, double /*progress*/) {}
};

/// Arrays of [row][column], as in the sample files (docs/formats.md).
struct Rows {
  std::span<const double> energy;
  std::span<const double> variance;
  std::span<const double> weight{};      ///< in diffusion Monte Carlo
  std::span<const double> unweighted{};  ///< these two with path weights
  std::span<const double> clock{};
};

/// Takes this rank's rows of energy samples.
class RowWriter {
 public:
  virtual ~RowWriter() = default;

  /// Every rank calls this with the same `count` and `bin`.
  virtual void append(std::size_t count, std::uint64_t bin, const Rows& rows) = 0;

  /// Diffusion Monte Carlo may choose its time step late, but before the first row.
  virtual void set_time_step(double /*time_step*/) {}
  /// Likewise, that the columns are so many single walkers with path weights. The time step's
  /// `share` of the result may change later.
  virtual void set_paths(std::uint64_t /*walkers*/, double /*share*/) {}
};

}  // namespace driftwalk
