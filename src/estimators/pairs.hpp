#pragma once

// Where particles are relative to each other.

#include <fmt/format.h>

#include <complex>

#include "estimators/bins.hpp"

namespace driftwalk {

/// The probability per length of a pair's distance.
class PairDistribution final : public Estimator {
 public:
  static constexpr const char* kName = "pair_distribution";
  static bool applies(const EstimatorSetting& setting) { return setting.particles > 1; }

  explicit PairDistribution(const EstimatorSetting& setting)
      : setting_(setting), bins_{0, 2 * setting.range, setting.bins} {}

  std::size_t size() const override { return bins_.size(); }
  bool only_counts() const override { return true; }

  void add(GroupPositions x, const Lanes& weights, std::span<Lanes> sums) const override {
    for (int i = 1; i < setting_.particles; ++i) {
      for (int j = 0; j < i; ++j) {
        const Lanes apart = distances(x, setting_.dim, i, j);
        for (int l = 0; l < kGroupSize; ++l) bins_.add(apart[l], weights[l], l, sums);
      }
    }
  }

  Distribution result(const Totals& totals) const override {
    const double pairs = setting_.particles * (setting_.particles - 1.0) / 2;
    return bins_.result(totals, totals.sweeps(),
                        [&](double a, double b) { return pairs * (b - a); });
  }

 private:
  EstimatorSetting setting_;
  Bins bins_;
};

/// The density of the others in the xy plane, while one particle is at `fixed_at`. The last sum
/// counts how often one was.
class PairDensityMap final : public Estimator {
 public:
  static constexpr const char* kName = "pair_density_map";
  static bool applies(const EstimatorSetting& setting) {
    return setting.particles > 1 && setting.dim > 1;
  }

  explicit PairDensityMap(const EstimatorSetting& setting)
      : setting_(setting), bins_(Bins::of_map(setting)) {}

  std::size_t size() const override { return bins_.size() + 1; }
  bool only_counts() const override { return true; }

  void add(GroupPositions x, const Lanes& weights, std::span<Lanes> sums) const override {
    for (int i = 0; i < setting_.particles; ++i) {
      for (int l = 0; l < kGroupSize; ++l) add_around(x, i, weights[l], l, sums);
    }
  }

  Distribution result(const Totals& totals) const override {
    const auto [x, y] = setting_.fixed_at;
    Distribution map = bins_.result(totals, totals.mean(bins_.size()));
    map.facts["fixed_at"] = {x, y};
    if (map.values.empty() && totals.sweeps() > 0) {
      map.warning = fmt::format(
          "the pair density is left out, since no particle came near ({:.3g}, {:.3g}), where it "
          "holds one; start a job with --fixed-at where the density is high, or take more "
          "--samples",
          x, y);
    }
    return map;
  }

 private:
  void add_around(GroupPositions x, int i, double weight, int lane, std::span<Lanes> sums) const {
    const auto place = [&](int k) {
      return std::complex(x[k * setting_.dim][lane], x[k * setting_.dim + 1][lane]);
    };
    const std::complex fixed(setting_.fixed_at[0], setting_.fixed_at[1]);
    std::complex<double> turn = 1;
    if (setting_.is_round && fixed != 0.0) {
      turn = std::conj(place(i)) * fixed;
      turn /= std::sqrt(std::norm(turn));
    }
    if (!(std::norm(place(i) * turn - fixed) < setting_.window * setting_.window)) return;
    sums[bins_.size()][lane] += weight;
    for (int j = 0; j < setting_.particles; ++j) {
      const std::complex other = place(j) * turn;
      if (j != i) bins_.add(other.real(), other.imag(), weight, lane, sums);
    }
  }

  EstimatorSetting setting_;
  Bins bins_;
};

}  // namespace driftwalk
