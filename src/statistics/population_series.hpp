#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "driftwalk/estimate.hpp"
#include "statistics/series.hpp"

namespace driftwalk {

/// An estimate whose squared error is itself known to a share of √(2 / freedom).
struct Measurement : Estimate {
  double freedom = 0;
};

struct PopulationEnergy : EnergyAnalysis {
  double freedom = 0;  ///< as in Measurement
};

/// The degrees of freedom of the error of a series that is so many correlation times long.
double freedom_of(double correlation_times);

/// The weighted series of a population of walkers. Branching makes them one chain, and one chain
/// has too few blocks for a good error. So the series is kept, in a bounded number of pieces, and
/// its error is the sum of their autocovariances.
class PopulationSeries {
 public:
  /// `means` are over `bin` sweeps: weight · (E - shift), weight · (E - shift)², any other weighted
  /// columns, and the weight. From one row to the next, `bin` may grow by a power of two.
  void add_row(std::span<const double> means, std::uint64_t bin);

  /// Nothing before the second row. A sweep covers `walkers` samples. The blocking levels are for
  /// inspection, and the chosen one is that which is nearest to the error's window.
  std::optional<PopulationEnergy> energy(double shift, std::uint64_t walkers) const;

  /// The weighted mean of each column but the last. Empty before the second row.
  std::vector<Measurement> means() const;

  template <class Visit>
  void fields(Visit& visit) {
    blocks_.fields(visit);
    if (!visit.added("pieces", pieces_)) has_all_pieces_ = blocks_.columns() == 0;
    visit.added("has_all_pieces", has_all_pieces_);
    visit.added("piece_length", piece_length_);
    visit.added("last_length", last_length_);
  }

 private:
  /// What each piece adds to the mean's deviation from `mean`.
  std::vector<double> deviations(int column, double mean) const;
  void merge_pairs();

  Series blocks_;
  std::vector<std::vector<double>> pieces_;  // each column's sum over the sweeps
  std::uint64_t piece_length_ = 0;           // in sweeps
  std::uint64_t last_length_ = 0;            // the last piece may be shorter
  bool has_all_pieces_ = true;  // checkpoints of format 1 have none; blocking then gives the error
};

}  // namespace driftwalk
