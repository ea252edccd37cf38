#pragma once

#include "estimators/estimator.hpp"

namespace driftwalk {

/// The mean square of the centre of mass, Σ_i r_i / N.
class CentreOfMassSquare final : public Estimator {
 public:
  static constexpr const char* kName = "centre_of_mass_square";
  static bool applies(const EstimatorSetting& /*setting*/) { return true; }

  explicit CentreOfMassSquare(const EstimatorSetting& setting)
      : particles_(setting.particles), dim_(setting.dim) {}

  std::size_t size() const override { return 1; }

  void add(GroupPositions x, const Lanes& weights, std::span<Lanes> sums) const override {
    for (int l = 0; l < kGroupSize; ++l) {
      for (int d = 0; d < dim_; ++d) {
        double centre = 0;
        for (int i = 0; i < particles_; ++i) centre += x[i * dim_ + d][l] / particles_;
        sums[0][l] += weights[l] * centre * centre;
      }
    }
  }

  Distribution result(const Totals& totals) const override {
    return {.values = {totals.over(0, totals.sweeps())}};
  }

 private:
  int particles_;
  int dim_;
};

}  // namespace driftwalk
