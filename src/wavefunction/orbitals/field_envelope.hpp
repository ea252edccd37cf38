#pragma once

#include <vector>

#include "model/model.hpp"
#include "wavefunction/many_body/one_body_features.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// What all orbitals of a mean field share, and backflow does not see: the cusp of
/// each nucleus, and exp(-(α - 1) A t), with t = ρ²/(1 + ρ²) over the cloud. Near the centre the
/// latter narrows a Gaussian as α does in a trap. It is bounded, so it cannot raise the tails.
/// Splines end at their outer knots, and so does this factor.
template <class Point>
class FieldEnvelope final : public OneBodyFactor<Point> {
 public:
  using Real = typename Point::Real;

  FieldEnvelope(const Model& model, const TrialFunction& trial)
      : nuclei_(model.nuclei()), shape_(shape_of(model)), strength_(-(trial.alpha - 1) * kDepth) {
    const MeanField& field = model.mean_field();
    for (const AxisFunctions& axis : field.axes) {
      if (!axis.knots.empty()) ends_.push_back({axis.knots.front(), axis.knots.back()});
    }
  }

  void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                           std::vector<ParameterTerms<Real>>& terms) override {
    Real slope = 0, half_operated = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      const auto t = one_body_scalar(shape_, x[i]);
      slope += t.value;
      half_operated += fma(t.laplacian, 0.5, dot(t.slope, total.gradient[i]));
    }
    terms.push_back({slope * -kDepth, 0, half_operated * kDepth});
  }

 private:
  static constexpr double kDepth = 4;  // A
  static constexpr double kNowhere = -1e30;

  static OneBodyFeature shape_of(const Model& model) {
    const Cloud cloud = model.mean_field().cloud;
    OneBodyFeature shape{OneBodyFeature::Form::t, {cloud.centre}};
    for (int d = 0; d < model.dim; ++d)
      shape.weights[d] = 1 / (4 * kDepth * cloud.widths[d] * cloud.widths[d]);
    return shape;
  }

  OneBodyValue<Real, Point> exponent(const Point& x) const override {
    const auto t = one_body_scalar(shape_, x);
    OneBodyValue<Real, Point> u{t.value * strength_, t.slope * strength_, t.laplacian * strength_};
    for (const Nucleus& nucleus : nuclei_) {
      const Point d = x - Point::at(nucleus.place);
      const auto [r, over_r] = length(d);
      const double c = cusp_rate(nucleus);
      const Real inner = reciprocal(fma(r, c, 1)), outer = reciprocal(fma(r, c, 1 + kCuspHeight));
      const Real slope = (outer - inner) * c;
      u = {u.value + log(fma(inner, kCuspHeight, 1)), fma(d, slope * over_r, u.slope),
           fma(slope, fnma(inner + outer, c, 2 * over_r), u.laplacian)};
    }
    for (int d = 0; d < std::ssize(ends_); ++d)
      u.value = select((x[d] > ends_[d].low) & (x[d] < ends_[d].high), u.value, kNowhere);
    return u;
  }

  std::vector<Range> ends_;
  std::vector<Nucleus> nuclei_;
  OneBodyFeature shape_;
  double strength_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
