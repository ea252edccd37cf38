#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "methods/instruments.hpp"
#include "statistics/population_series.hpp"

namespace driftwalk {

/// Pure estimates from a branching population. A walker's descendants after a long time number as
/// Φ/Ψ at its place (Liu, Kalos and Chester, Phys. Rev. A 10, 303). So each carries the values and
/// the positions of its ancestors, and their mean over the walkers of that later time is pure.
class ForwardWalking {
 public:
  /// For generations of that duration. Every rank makes the same calls.
  void start(double time, double duration, std::size_t groups, Instruments& instruments);
  bool started() const { return half_ > 0; }
  /// In generations.
  std::uint64_t length() const { return 2 * half_; }

  /// Before the comb, which takes the cargo along.
  void add_values(std::size_t group, std::span<const Lanes> values);
  std::span<std::vector<Lanes>> cargo() { return cargo_; }

  /// After it. Snapshots of the pure distribution go to `histograms`, and if so to the store.
  void end_generation(std::span<const ChainGroup> walkers, Ensemble& ensemble,
                      Instruments& instruments, WalkerHistograms& histograms, bool stores);

  /// Of each value, as the three estimates of a PureCourse; empty if the run is too short.
  std::vector<std::array<Measurement, 3>> result() const;

  template <class Visit>
  void fields(Visit& visit) {
    visit("half", half_);
    visit("values", values_);
    visit("stride", stride_);
    visit("generations", generations_);
    visit("recent", recent_);
    visit("series", series_);
    visit.per_group("cargo", cargo_);
  }

 private:
  /// The cargo has the sums of the values over so many spans of half the time, the newest first,
  /// and then the snapshots of the positions.
  static constexpr std::size_t kSpans = 3;

  std::uint64_t snapshots() const { return divide_up(length(), stride_); }
  void close_span(Ensemble& ensemble);

  std::uint64_t half_ = 0;  // generations in a span
  std::size_t values_ = 0;
  std::uint64_t stride_ = 0;  // generations between snapshots
  std::uint64_t generations_ = 0;
  std::vector<std::vector<double>> recent_;  // the means of the spans, as the last two ended
  PopulationSeries series_;
  std::vector<std::vector<Lanes>> cargo_;
};

}  // namespace driftwalk
