#pragma once

#include <span>

#include "simd/packed_cell.hpp"
#include "simd/spline.hpp"
#include "trial/box_terms.hpp"
#include "wavefunction/factor.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The pairs' part of the Jastrow factor of trial/box_terms.hpp. It keeps the terms of each pair.
template <int Dim>
class CutJastrow final : public Factor<GroupPoint<Dim>> {
 public:
  using Point = GroupPoint<Dim>;
  using Real = typename Point::Real;
  using Mask = typename Point::Mask;

  /// `terms` must outlive it.
  CutJastrow(const Model& model, const BoxTerms& terms, std::span<const double> coefficients)
      : cell_(box_of(model).cell),
        functions_(terms.pairs),
        splines_{terms.pairs[0].start, terms.pairs[1].start},
        count_(model.particles),
        up_(model.up()),
        core_(model.force().core),
        end_(box_of(model).cell.reach - core_),
        pairs_(static_cast<std::size_t>(count_) * (count_ - 1) / 2),
        proposed_(count_),
        later_(count_),
        gradient_(count_) {
    auto coefficient = coefficients.begin();
    for (const int kind : {0, 1}) {
      for (const RadialSpline& term : functions_[kind].terms)
        splines_[kind].add(term, *coefficient++);
    }
  }

  void reset(const Positions<Point>& x) override {
    for (int i = 1; i < count_; ++i) evaluate(x, i, x[i], i, row(i));
    has_sums_ = false;
  }

  /// The later particles have not moved yet, so their sums are still those from before the sweep.
  void at_current(const Positions<Point>& /*x*/, int i, Site<Point>& site) override {
    sum_all();
    site.exponent += later_[i].value;
    site.gradient += later_[i].gradient;
    add_to(row(i), i, site);
  }

  void at_proposal(const Positions<Point>& x, int i, const Point& y, Site<Point>& site) override {
    evaluate(x, i, y, count_, proposed_.data());
    proposed_[i] = {0, Point::zero(), 0};
    add_to(proposed_.data(), count_, site);
  }

  void accept(const Positions<Point>& /*x*/, int i, const Mask& accepted) override {
    const Mask mask = accepted;
    const Pair* proposed = proposed_.data();
    Pair* to = row(i);
    for (int j = 0; j < i; ++j) take(mask, proposed[j], proposed[j].gradient, to[j]);
    to += i;
    for (int j = i + 1, end = count_; j < end; to += j++)
      take(mask, proposed[j], Point::zero() - proposed[j].gradient, to[i]);
    if (i + 1 == count_) has_sums_ = false;
  }

  void add_derivatives(const Positions<Point>& /*x*/, Derivatives<Point>& total) override {
    sum_all();
    total.laplacian = fma(laplacian_, 2, total.laplacian);
    for (int i = 0; i < count_; ++i)
      total.add_exponent_gradient(i, gradient_[i] + later_[i].gradient);
  }

  void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                           std::vector<ParameterTerms<Real>>& to) override {
    const std::size_t firsts[] = {to.size(), to.size() + functions_[0].terms.size()};
    to.resize(firsts[1] + functions_[1].terms.size(), {0, 0, 0});
    for (int i = 1; i < count_; ++i) {
      for (int j = 0; j < i; ++j) {
        const Point d = cell_.separation(x[i], x[j]);
        const auto [r, over_r] = length(d);
        const Real pull = (dot(total.gradient[i] - total.gradient[j], d) + (Dim - 1)) * over_r;
        const Real argument = min(max(r - core_, 0), end_);
        ParameterTerms<Real>* next = &to[firsts[kind_of(i, j)]];
        for (const RadialSpline& term : functions_[kind_of(i, j)].terms) {
          const Radial<Real> u = spline_at(term, argument);
          next->slope += u.value;
          next++->energy_slope -= fma(u.slope, pull, select(argument < end_, u.curvature, 0));
        }
      }
    }
  }

  Real log_value(const Positions<Point>& /*x*/) override {
    sum_all();
    Real sum = 0;
    for (const Pair& share : later_) sum += share.value;
    return sum;
  }

 private:
  /// U, with its derivatives by the later of the two particles.
  struct Pair {
    Real value;
    Point gradient;
    Real laplacian;
  };

  int kind_of(int i, int j) const { return (i < up_) == (j < up_) ? 0 : 1; }

  /// The pairs with the earlier particles.
  Pair* row(int i) { return pairs_.data() + static_cast<std::ptrdiff_t>(i) * (i - 1) / 2; }

  /// Of particle i at `place`. It takes two passes, since the processor cannot overlap rounds as
  /// long as both.
  void evaluate(const Positions<Point>& x, int i, const Point& place, int end, Pair* to) const {
    const double core = core_, last = end_;
    for (int j = 0; j < end; ++j) {
      if (j == i) continue;
      const Point d = cell_.separation(place, x[j]);
      const Real r = root(square(d));
      to[j] = {min(max(r - core, 0), last), d, reciprocal(r)};
    }
    for (int j = 0; j < end; ++j) {
      if (j == i) continue;
      Pair& pair = to[j];
      const Real argument = pair.value;
      const Radial<Real> u = spline_at(splines_[kind_of(i, j)], argument);
      const Real rate = u.slope * pair.laplacian;
      pair = {select(argument > 0, u.value, -1e4), pair.gradient * rate,
              fma(rate, Dim - 1, select(argument < last, u.curvature, 0))};
    }
  }

  DRIFTWALK_INLINE static void take(const Mask& mask, const Pair& from, const Point& gradient,
                                    Pair& to) {
    to.value.assign_where(mask, from.value);
    to.laplacian.assign_where(mask, from.laplacian);
    for (int d = 0; d < Dim; ++d) to.gradient[d].assign_where(mask, gradient[d]);
  }

  DRIFTWALK_INLINE static void add_to(const Pair* pairs, int end, Site<Point>& site) {
    Real value = site.exponent;
    Point gradient = site.gradient;
    for (int j = 0; j < end; ++j) {
      value += pairs[j].value;
      gradient += pairs[j].gradient;
    }
    site.exponent = value;
    site.gradient = gradient;
  }

  void sum_all() {
    if (std::exchange(has_sums_, true)) return;
    Real laplacian = 0;
    for (int i = 0; i < count_; ++i) {
      later_[i] = {0, Point::zero(), 0};
      Point gradient = Point::zero();
      const Pair* pairs = row(i);
      for (int j = 0; j < i; ++j) {
        gradient += pairs[j].gradient;
        laplacian += pairs[j].laplacian;
        later_[j].value += pairs[j].value;
        later_[j].gradient = later_[j].gradient - pairs[j].gradient;
      }
      gradient_[i] = gradient;
    }
    laplacian_ = laplacian;
  }

  Real laplacian_;
  PackedCell cell_;
  const std::array<PairFunctions, 2>& functions_;
  std::array<RadialSpline, 2> splines_;
  int count_;
  int up_;
  double core_;
  double end_;
  bool has_sums_ = false;  // or at least, during a sweep, those in `later_`
  std::vector<Pair> pairs_;
  std::vector<Pair> proposed_;
  std::vector<Pair> later_;      // each particle's sums over the later ones
  std::vector<Point> gradient_;  // and over the earlier ones
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
