#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "wavefunction/many_body/backflow.hpp"
#include "wavefunction/many_body/quadratic_jastrow.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// exp(U(x)) F(q(x)): what depends on the particles' features. Each call needs those before it.
template <class Point>
class ManyBodyPart {
 public:
  using Real = typename Point::Real;

  /// `fermions` takes positions in the features' unit of length, and is null if F is constant.
  ManyBodyPart(const System& system, const TrialFunction& trial,
               std::unique_ptr<FermionPart<Point>> fermions)
      : features_(system),
        jastrow_(system, trial, features_),
        weights_(features_.set(), system.particles),
        gradient_(system.particles) {
    if (fermions) backflow_.emplace(system, trial, features_, std::move(fermions));
  }
  ManyBodyPart(const ManyBodyPart&) = delete;
  ManyBodyPart& operator=(const ManyBodyPart&) = delete;
  ~ManyBodyPart() = default;

  /// Sets `gradient` to that of its logarithm.
  Signed<Real> evaluate(const Positions<Point>& x, std::vector<Point>& gradient) {
    features_.evaluate(x);
    Signed<Real> value = backflow_ ? backflow_->evaluate() : Signed<Real>{0, 1};
    value.log += jastrow_.evaluate();
    weights_ = jastrow_.weights();
    for (Point& g : gradient) g = Point::zero();
    if (backflow_) backflow_->add_weights(weights_, gradient.data());
    features_.add_gradient(weights_, gradient.data());
    for (Point& g : gradient) g = g * (1 / unit());
    return value;
  }

  /// Of its logarithm, summed over the particles.
  Real laplacian() {
    features_.differentiate();
    const Real sum = jastrow_.laplacian() + (backflow_ ? backflow_->laplacian() : Real(0));
    return sum * (1 / (unit() * unit()));
  }

  /// `gradient` is that of the whole of ln Ψ.
  void add_parameter_terms(const std::vector<Point>& gradient,
                           std::vector<ParameterTerms<Real>>& to) {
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
    jastrow_.add_parameter_terms(drifts, to);
    if (backflow_) backflow_->add_parameter_terms(gradient_.data(), drifts, to);
  }

 private:
  using Values = typename Features<Point>::Values;

  double unit() const { return features_.set().length; }

  Features<Point> features_;
  QuadraticJastrow<Point> jastrow_;
  std::optional<Backflow<Point>> backflow_;
  Values weights_;             // ∂/∂feature of the logarithm
  Positions<Point> gradient_;  // in the features' unit
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
