#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "driftwalk/lanes.hpp"
#include "statistics/exact_sums.hpp"

namespace driftwalk {

/// Where Series::tally() puts its sums over chains. Column 0 is the energy. The last column is the
/// denominator of ratios, and its products with the others are kept too.
struct TallyLayout {
  static constexpr int kLevels = 48;            ///< block sizes are bin · 2^level
  static constexpr int kWholeChains = kLevels;  ///< one more level, with a block per chain

  enum : std::size_t {
    chains,
    samples,
    bins,          ///< Σ bin
    square,        ///< Σ energy² over the samples
    half_samples,  ///< in the first halves of the chains
    first_half,    ///< Σ mean of the first half; then Σ mean², and the same for the second half
    second_half = first_half + 2,
    blocks = second_half + 2,  ///< by level
    moments = blocks + kLevels + 1
  };
  enum Moment { sum, sum_of_squares, sum_of_products };

  static std::size_t at(int column, int level, Moment moment) {
    return moments + 3 * (column * (kLevels + 1) + level) + moment;
  }
  static std::size_t size(int columns) { return at(columns, 0, sum); }
};

/// The statistics of one group of chains, gathered row by row in memory that grows as the log of
/// the length: Flyvbjerg-Petersen blocking (J. Chem. Phys. 91, 461), and sums for split R-hat.
/// Values should be shifted to lie near zero; then plain sums of squares lose no accuracy.
class Series {
 public:
  /// `means` are the columns' means over `bin` sweeps, and `spread` is the variance of column 0
  /// within those sweeps. From one row to the next, `bin` may grow by a power of two.
  void add_row(std::span<const Lanes> means, const Lanes& spread, std::uint64_t bin);

  int columns() const { return static_cast<int>(total_.size()); }

  /// Adds the first `chains` lanes to sums of TallyLayout::size().
  void tally(int chains, ExactSums& sums) const;

  template <class Visit>
  void fields(Visit& visit) {
    visit("bin", bin_);
    visit("sweeps", sweeps_);
    visit("total", total_);
    visit("square", square_);
    visit("levels", levels_);
    visit("span", span_);
    visit("span_sums", span_sums_);
    visit("span_sweeps", span_sweeps_);
  }

 private:
  struct Level {
    std::uint64_t count = 0;
    std::vector<Lanes> last;  // the latest block, waiting for its partner if count is odd
    std::vector<Lanes> sum;
    std::vector<Lanes> square;
    std::vector<Lanes> product;

    template <class Visit>
    void fields(Visit& visit) {
      visit("count", count);
      visit("last", last);
      visit("sum", sum);
      visit("square", square);
      visit("product", product);
    }
  };

  void add_block(std::span<const Lanes> means);
  void add_to_spans(const Lanes& mean, std::uint64_t bin);
  void tally_halves(int chains, std::vector<double>& terms) const;

  std::uint64_t bin_ = 0;
  std::uint64_t sweeps_ = 0;
  std::vector<Lanes> total_;
  Lanes square_{};
  std::vector<Level> levels_;
  // The chain in up to 32 spans, since where its middle lies is not known until it ends.
  std::uint64_t span_ = 1;
  std::vector<Lanes> span_sums_;
  std::vector<std::uint64_t> span_sweeps_;
};

}  // namespace driftwalk
