#pragma once

#include <cmath>
#include <memory>
#include <vector>

#include "model/many_body_terms.hpp"
#include "model/mean_field/mean_field.hpp"
#include "model/sharing_terms.hpp"
#include "wavefunction/whole_part.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// exp Σ_wells (a δ + b δ²), where δ is the number of particles in a well less its population. They
/// are counted by the smooth shares of model/wells.hpp. It is blind to spin, so it keeps the total.
template <class Point>
class SharingJastrow final : public WholePart<Point> {
 public:
  using Real = typename Point::Real;

  static bool is_in(const System& system, const TrialFunction& trial) {
    return !trial.has_scaled_orbitals() &&
           (mean_field_of(system)->sharing.stiffness > 0 || !sharing_terms(system, trial).empty());
  }

  SharingJastrow(const System& system, const TrialFunction& trial)
      : terms_(sharing_terms(system, trial)) {
    const std::shared_ptr<const MeanField> field = mean_field_of(system);
    counts_.resize(field->wells.size());
    for (std::size_t a = 0; a < counts_.size(); ++a) {
      counts_[a].site = field->wells[a];
      counts_[a].population = field->sharing.populations[a];
      counts_[a].coefficients[1] = -field->sharing.stiffness;
      counts_[a].slopes.resize(system.particles);
    }
    const double* coefficient = trial.coefficients.data() + simple_coefficients(system, trial);
    for (const SharingTerm& term : terms_)
      counts_[term.well].coefficients[term.power - 1] += *coefficient++;
  }

  Signed<Real> evaluate(const Positions<Point>& x, std::vector<Point>& gradient) override {
    for (Count& count : counts_) {
      count.excess = -count.population;
      count.laplacian = count.steepness = 0;
    }
    for (std::size_t i = 0; i < x.size(); ++i) add_particle(x[i], i);
    Real sum = 0;
    for (const Count& count : counts_) {
      sum += count.excess * fma(count.excess, count.coefficients[1], count.coefficients[0]);
      for (std::size_t i = 0; i < x.size(); ++i)
        gradient[i] = fma(count.slopes[i], count.rate(), gradient[i]);
    }
    return {sum, 1};
  }

  Real laplacian() override {
    Real sum = 0;
    for (const Count& count : counts_)
      sum += fma(count.rate(), count.laplacian, count.steepness * (2 * count.coefficients[1]));
    return sum;
  }

  void add_parameter_terms(const std::vector<Point>& gradient,
                           std::vector<ParameterTerms<Real>>& to) override {
    for (const SharingTerm& term : terms_) {
      const Count& count = counts_[term.well];
      Real by_excess = -0.5 * count.laplacian;  // ∂E_L/∂a
      for (std::size_t i = 0; i < gradient.size(); ++i)
        by_excess -= dot(gradient[i], count.slopes[i]);
      if (term.power == 1) {
        to.push_back({count.excess, 0, by_excess});
      } else {
        to.push_back(
            {count.excess * count.excess, 0, 2 * count.excess * by_excess - count.steepness});
      }
    }
  }

 private:
  struct Count {
    Real excess;                // δ
    Real laplacian;             // Σ_i ∇_i² δ
    Real steepness;             // Σ_i |∇_i δ|²
    Real share;                 // of one particle
    Real bend;                  // ∇² share / share, before its mean over the wells is taken off
    std::vector<Point> slopes;  // ∇_i δ
    WellSite site;
    double population;
    double coefficients[2];  // a and b

    Real rate() const { return fma(excess, 2 * coefficients[1], coefficients[0]); }
  };

  /// The shares are exp(claim), normalised.
  void add_particle(const Point& x, std::size_t i) {
    Real highest = -HUGE_VAL, total = 0, mean_bend = 0;
    for (Count& count : counts_) {
      const Point offset = x - Point::at(count.site.place);
      count.bend = 0;
      for (int d = 0; d < Point::kDim; ++d) {
        const double curvature = -1 / (count.site.widths[d] * count.site.widths[d]);
        count.slopes[i][d] = offset[d] * curvature;
        count.bend += curvature;
      }
      count.share = fma(dot(count.slopes[i], offset), 0.5, count.site.peak);
      highest = max(highest, count.share);
    }
    for (Count& count : counts_) total += count.share = exp(max(count.share - highest, -200));
    Point mean_slope = Point::zero();
    for (Count& count : counts_) {
      count.share = count.share / total;
      mean_slope = fma(count.slopes[i], count.share, mean_slope);
    }
    for (Count& count : counts_) {
      count.slopes[i] = count.slopes[i] - mean_slope;
      count.bend += square(count.slopes[i]);
      mean_bend = fma(count.share, count.bend, mean_bend);
    }
    for (Count& count : counts_) {
      count.slopes[i] = count.slopes[i] * count.share;
      count.excess += count.share;
      count.laplacian = fma(count.share, count.bend - mean_bend, count.laplacian);
      count.steepness += square(count.slopes[i]);
    }
  }

  std::vector<SharingTerm> terms_;
  std::vector<Count> counts_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
