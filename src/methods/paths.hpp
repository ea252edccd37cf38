#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "methods/instruments.hpp"
#include "methods/path_plan.hpp"
#include "statistics/weighted_shifts.hpp"

namespace driftwalk {

/// What the weights of one time step change in the variational means. An estimate is NaN if the run
/// is too short for it.
struct PathResult : PopulationResult {
  Estimate gain;  ///< of the energy, at its projection time T
  /// What the energy gains from T/2 to T, from there to the pure time, and from there to twice
  /// that.
  std::array<Estimate, 3> further;
  /// Of each value of the Quantities. One that has no variational mean has its whole mean here.
  std::vector<Estimate> mixed_shifts;
  std::vector<PureCourse> pure_shifts;
};

/// Independent walkers that sample |Ψ|² at one time step, and never branch. Each stretch of a path
/// has its Feynman-Kac weight, exp(-∫ (E_L - reference) dt). The weighted mean at the end of a
/// stretch is the mixed estimate, and that at its middle the pure one.
class Paths {
 public:
  /// `series` tells its random streams from the others'. `writer` may be null.
  Paths(Ensemble& ensemble, std::uint32_t series, RowWriter* writer)
      : ensemble_(ensemble), series_(series), writer_(writer) {}

  /// Copies the ensemble's chains, whose local energy has this mean and variance. It forgets any
  /// earlier run. Without an `effective_step`, each walker has its own clock.
  void start(double time_step, std::optional<double> effective_step, const PathWindows& windows,
             double energy, double variance);
  bool started() const { return windows_.steps > 0; }

  /// What advance() does besides the energy and the Quantities.
  enum class Snapshots { none, measured, stored };

  /// Measures until done() is `goal`, with rows as the schedule has them if it has started. The
  /// progress is as in a Leg.
  void advance(std::uint64_t goal, std::uint64_t elsewhere, std::uint64_t expected,
               Instruments& instruments, Snapshots snapshots);

  double time_step() const { return diffusion_.time_step; }
  const PathWindows& windows() const { return windows_; }
  Schedule& schedule() { return schedule_; }
  RowWriter* writer() const { return writer_; }
  const StepHistograms& histograms() const { return histograms_; }
  /// The steps since the first window was full.
  std::uint64_t done() const;

  /// Needs a step done. The energy has only its variance and its samples.
  PathResult result(const Quantities& quantities) const;

  template <class Visit>
  void fields(Visit& visit) {
    visit("time_step", diffusion_.time_step);
    visit("effective_step", diffusion_.effective_step);
    visit("has_own_clocks", diffusion_.has_own_clocks);
    visit("reference_energy", diffusion_.reference_energy);
    visit("energy_limit", diffusion_.energy_limit);
    visit("windows", windows_);
    visit("schedule", schedule_);
    visit("links", links_);
    visit("mixed_histograms", histograms_.mixed);
    visit("pure_histograms", histograms_.pure);
    visit.per_group("walkers", walkers_);
    visit.per_group("tracks", tracks_);
  }

 private:
  /// The quantities of the ShiftSums: the energy in four windows, and then three for each value.
  enum : std::size_t { kHalf, kEnergy, kPure, kLongest, kWindows };
  enum : std::size_t { kMixed, kHalfPure, kWholePure, kPerValue };
  enum : std::size_t { kSquare, kMoved, kClipped, kStuck, kTotals };

  /// The recent past of one group, in rings, and its sums.
  struct Track {
    std::vector<Lanes> products;   // of the weights of all links so far, up to a factor
    std::vector<Lanes> values;     // at the ends of the last `pure` links
    std::vector<Lanes> positions;  // at the end of each quarter of those
    ShiftSums sums;
    std::array<double, kTotals> totals{};
    std::array<Lanes, ShiftSums::kParts + 1> open_row{};  // the energy's parts, and its square

    template <class Visit>
    void fields(Visit& visit) {
      visit("products", products);
      visit("values", values);
      visit("positions", positions);
      visit("sums", sums);
      visit("totals", totals);
      visit("open_row", open_row);
    }
  };

  /// Of the links from so many back to so many back, which count from the end of the latest.
  Lanes weight_of(const Track& track, std::uint64_t from, std::uint64_t to) const;
  void add_weight(Track& track, const Lanes& weight) const;
  void add_energy(Track& track, const DiffusionResult& link) const;
  void add_values(Track& track, std::span<const Lanes> values) const;
  void take_snapshots(Instruments& instruments, bool stores);
  void close_row(std::uint64_t bin);

  Ensemble& ensemble_;
  std::uint32_t series_;
  RowWriter* writer_;
  Diffusion diffusion_{.is_of_paths = true};
  PathWindows windows_;
  Schedule schedule_;
  std::uint64_t links_ = 0;
  std::vector<ChainGroup> walkers_;
  std::vector<Track> tracks_;
  StepHistograms histograms_{WalkerHistograms(), WalkerHistograms(6)};
};

}  // namespace driftwalk
