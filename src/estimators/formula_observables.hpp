#pragma once

// The user's own observables: formulas, averaged over the particles or over the pairs.

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "driftwalk/estimate.hpp"
#include "model/model.hpp"
#include "sampling/formula_mean.hpp"
#include "statistics/series.hpp"

namespace driftwalk {

struct ObservableFormula {
  std::string name;
  std::string text;
  bool is_of_pairs = false;

  /// As in "--observable width".
  std::string label() const {
    return (is_of_pairs ? "--pair-observable " : "--observable ") + name;
  }
};

class FormulaObservables {
 public:
  /// Throws InputError if a formula cannot be read.
  FormulaObservables(std::vector<ObservableFormula> formulas, const Model& model,
                     const std::string& instruction_set);

  std::size_t size() const { return formulas_.size(); }
  const ObservableFormula& operator[](std::size_t k) const { return formulas_[k]; }
  Lanes at(std::size_t k, std::span<const Lanes> positions) const;

 private:
  std::vector<ObservableFormula> formulas_;
  std::vector<std::unique_ptr<FormulaMean>> means_;
  int dim_;
};

/// Their statistics in one group of a variational run.
class FormulaSeries {
 public:
  /// `shifts` lie near the means.
  void add_sweep(const FormulaObservables& formulas, std::span<const Lanes> positions,
                 std::span<const double> shifts);
  void close_row(std::uint64_t bin);

  struct Result {
    std::vector<Estimate> estimates;
    std::vector<std::string> warnings;
  };
  /// Over the groups of all ranks, once they have two rows. `chains` count in each of this rank's.
  static Result result(const FormulaObservables& formulas, std::span<const double> shifts,
                       std::span<const FormulaSeries> groups, std::span<const int> chains,
                       const SumOverRanks& sum_over_ranks);

  template <class Visit>
  void fields(Visit& visit) {
    visit("open_row", open_row_);
    visit("series", series_);
    visit("octaves", octaves_);
  }

 private:
  std::vector<Lanes> open_row_;
  Series series_;
  std::vector<std::int64_t> octaves_;  // for each formula, its samples by their binary exponents
};

}  // namespace driftwalk
