#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "wavefunction/many_body/backflow.hpp"
#include "wavefunction/many_body/quadratic_jastrow.hpp"
#include "wavefunction/whole_part.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// exp(U(x)) F(q(x)): what depends on the particles' features.
template <class Point, class Space = OpenSpace>
class ManyBodyPart final : public WholePart<Point> {
 public:
  using Real = typename Point::Real;

  /// `fermions` takes positions in the features' unit of length, and is null without backflow.
  ManyBodyPart(const Model& model, const TrialFunction& trial, bool with_jastrow,
               std::unique_ptr<FermionPart<Point>> fermions, NetworkLink<Point> network = {})
      : features_(model),
        weights_(features_.set(), model.particles),
        no_weights_(weights_),
        gradient_(model.particles) {
    if (with_jastrow) jastrow_.emplace(model, trial, features_);
    if (fermions) backflow_.emplace(model, trial, features_, std::move(fermions), network);
  }
  ManyBodyPart(const ManyBodyPart&) = delete;
  ManyBodyPart& operator=(const ManyBodyPart&) = delete;
  ~ManyBodyPart() override = default;

  Signed<Real> evaluate(const Positions<Point>& x, std::vector<Point>& gradient) override {
    features_.evaluate(x);
    Signed<Real> value = backflow_ ? backflow_->evaluate() : Signed<Real>{0, 1};
    if (jastrow_) value.log += jastrow_->evaluate();
    weights_ = jastrow_ ? jastrow_->weights() : no_weights_;
    for (Point& g : gradient_) g = Point::zero();
    if (backflow_) backflow_->add_weights(weights_, gradient_.data());
    features_.add_gradient(weights_, gradient_.data());
    for (std::size_t i = 0; i < x.size(); ++i)
      gradient[i] = fma(gradient_[i], 1 / unit(), gradient[i]);
    return value;
  }

  Real laplacian() override {
    features_.differentiate();
    Real sum = jastrow_ ? jastrow_->laplacian() : Real(0);
    if (backflow_) sum += backflow_->laplacian();
    return sum * (1 / (unit() * unit()));
  }

  void add_parameter_terms(const std::vector<Point>& gradient,
                           std::vector<ParameterTerms<Real>>& to) override {
    for (std::size_t i = 0; i < gradient.size(); ++i) gradient_[i] = gradient[i] * unit();
    Values& drifts = weights_;
    const Values& laplacians = features_.laplacians();
    for (int i = 0; i < features_.particles(); ++i) {
      features_.rates(i, gradient_.data(), drifts, i);
      for (int a = 0; a < features_.scalars(); ++a)
        drifts.h(a, i) = fma(drifts.h(a, i), 2, laplacians.h(a, i));
      for (int b = 0; b < features_.vectors(); ++b)
        drifts.v(b, i) = fma(drifts.v(b, i), 2, laplacians.v(b, i));
    }
    if (jastrow_) jastrow_->add_parameter_terms(drifts, to);
    if (backflow_) backflow_->add_parameter_terms(gradient_.data(), drifts, to);
  }

  void add_slopes(const std::vector<Point>& /*gradient*/,
                  std::vector<ParameterTerms<Real>>& to) override {
    if (jastrow_) jastrow_->add_slopes(to);
    if (backflow_) backflow_->add_slopes(to);
  }

 private:
  using Values = typename Features<Point, Space>::Values;

  double unit() const { return features_.set().length; }

  Features<Point, Space> features_;
  std::optional<QuadraticJastrow<Point, Space>> jastrow_;
  std::optional<Backflow<Point, Space>> backflow_;
  Values weights_;  // ∂/∂feature of the logarithm
  Values no_weights_;
  Positions<Point> gradient_;  // in the features' unit
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
