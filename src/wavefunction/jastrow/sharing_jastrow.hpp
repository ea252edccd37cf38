#pragma once

#include <cmath>
#include <vector>

#include "simd/matrix.hpp"
#include "trial/layout.hpp"
#include "trial/sharing_terms.hpp"
#include "wavefunction/factor.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// exp Σ_wells (a δ + b δ²), where δ is the number of particles in a well less its population. They
/// are counted by the smooth shares of system/wells.hpp. It is blind to spin, so it keeps the
/// total.
template <class Point>
class SharingJastrow final : public Factor<Point> {
 public:
  using Real = typename Point::Real;

  static bool is_in(const Model& model, const TrialFunction& trial) {
    return !trial.has_scaled_orbitals() &&
           (model.mean_field().sharing.stiffness > 0 || !sharing_terms(model, trial).empty());
  }

  SharingJastrow(const Model& model, const TrialFunction& trial)
      : terms_(sharing_terms(model, trial)),
        proposal_(model.particles),
        shares_(model.particles + 1, static_cast<int>(model.wells().size())) {
    const MeanField& field = model.mean_field();
    for (std::size_t a = 0; a < field.wells.size(); ++a) {
      counts_.push_back(
          {0, field.wells[a], field.sharing.populations[a], {0, -field.sharing.stiffness}});
    }
    const double* coefficient = coefficients_of(Part::sharing, model, trial).data();
    for (const SharingTerm& term : terms_)
      counts_[term.well].coefficients[term.power - 1] += *coefficient++;
  }

  void reset(const Positions<Point>& x) override {
    for (Count& count : counts_) count.excess = -count.population;
    for (int i = 0; i < std::ssize(x); ++i) {
      place(x[i], &shares_(i, 0));
      for (int a = 0; a < wells(); ++a) counts_[a].excess += shares_(i, a).value;
    }
  }

  void at_current(const Positions<Point>& /*x*/, int i, Site<Point>& site) override {
    add(i, i, site);
  }

  void at_proposal(const Positions<Point>& /*x*/, int i, const Point& y,
                   Site<Point>& site) override {
    place(y, &shares_(proposal_, 0));
    add(i, proposal_, site);
  }

  void accept(const Positions<Point>& /*x*/, int i, const typename Point::Mask& accepted) override {
    for (int a = 0; a < wells(); ++a) {
      const Share &next = shares_(proposal_, a), &now = shares_(i, a);
      counts_[a].excess += select(accepted, next.value - now.value, 0);
      shares_(i, a) = {select(accepted, next.value, now.value),
                       select(accepted, next.slope, now.slope),
                       select(accepted, next.laplacian, now.laplacian)};
    }
  }

  void add_derivatives(const Positions<Point>& x, Derivatives<Point>& total) override {
    for (int i = 0; i < std::ssize(x); ++i) {
      Point gradient = Point::zero();
      for (int a = 0; a < wells(); ++a) {
        const Share& share = shares_(i, a);
        const Real rate = counts_[a].rate(counts_[a].excess);
        gradient = fma(share.slope, rate, gradient);
        total.laplacian +=
            fma(rate, share.laplacian, square(share.slope) * (2 * counts_[a].coefficients[1]));
      }
      total.add_exponent_gradient(i, gradient);
    }
  }

  void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                           std::vector<ParameterTerms<Real>>& to) override {
    for (const SharingTerm& term : terms_) {
      Real by_excess = 0, steepness = 0;  // ∂E_L/∂a, and Σ_i |∇_i δ|²
      for (int i = 0; i < std::ssize(x); ++i) {
        const Share& share = shares_(i, term.well);
        by_excess -= fma(share.laplacian, 0.5, dot(total.gradient[i], share.slope));
        steepness += square(share.slope);
      }
      const Real& excess = counts_[term.well].excess;
      if (term.power == 1) {
        to.push_back({excess, 0, by_excess});
      } else {
        to.push_back({excess * excess, 0, 2 * excess * by_excess - steepness});
      }
    }
  }

  Real log_value(const Positions<Point>& /*x*/) override {
    Real sum = 0;
    for (const Count& count : counts_) sum += count.exponent(count.excess);
    return sum;
  }

 private:
  struct Count {
    Real excess;  // δ
    WellSite site;
    double population;
    double coefficients[2];  // a and b

    Real exponent(const Real& at) const { return at * fma(at, coefficients[1], coefficients[0]); }
    Real rate(const Real& at) const { return fma(at, 2 * coefficients[1], coefficients[0]); }
  };

  /// A well's share of one particle.
  struct Share {
    Real value;
    Point slope;
    Real laplacian;
  };

  int wells() const { return static_cast<int>(counts_.size()); }

  /// For particle i with the shares of this row.
  void add(int i, int row, Site<Point>& site) const {
    for (int a = 0; a < wells(); ++a) {
      const Real excess = counts_[a].excess + (shares_(row, a).value - shares_(i, a).value);
      site.exponent += counts_[a].exponent(excess);
      site.gradient = fma(shares_(row, a).slope, counts_[a].rate(excess), site.gradient);
    }
  }

  /// The shares are exp(claim), normalised. Until the last loop they hold the derivatives of the
  /// logarithm.
  void place(const Point& x, Share* first) const {
    const std::span shares(first, counts_.size());
    Real highest = -HUGE_VAL, total = 0, mean_bend = 0;
    for (int a = 0; a < wells(); ++a) {
      const WellSite& site = counts_[a].site;
      const Point offset = x - Point::at(site.place);
      shares[a].laplacian = 0;
      for (int d = 0; d < Point::kDim; ++d) {
        const double curvature = -1 / (site.widths[d] * site.widths[d]);
        shares[a].slope[d] = offset[d] * curvature;
        shares[a].laplacian += curvature;
      }
      shares[a].value = fma(dot(shares[a].slope, offset), 0.5, site.peak);
      highest = max(highest, shares[a].value);
    }
    for (Share& share : shares) total += share.value = exp(max(share.value - highest, -200));
    Point mean_slope = Point::zero();
    for (Share& share : shares) {
      share.value = share.value / total;
      mean_slope = fma(share.slope, share.value, mean_slope);
    }
    for (Share& share : shares) {
      share.slope = share.slope - mean_slope;
      share.laplacian += square(share.slope);
      mean_bend = fma(share.value, share.laplacian, mean_bend);
    }
    for (Share& share : shares)
      share = {share.value, share.slope * share.value, (share.laplacian - mean_bend) * share.value};
  }

  std::vector<SharingTerm> terms_;
  std::vector<Count> counts_;
  int proposal_;         // its row
  Table<Share> shares_;  // [particle][well]
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
