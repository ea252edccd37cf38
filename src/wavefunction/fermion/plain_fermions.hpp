#pragma once

#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "wavefunction/whole_part.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A fermion part at the particles' own positions: without backflow.
template <class Point>
class PlainFermions final : public WholePart<Point> {
 public:
  using Real = typename Point::Real;

  PlainFermions(int particles, std::unique_ptr<FermionPart<Point>> part)
      : part_(std::move(part)),
        size_(particles * Point::kDim),
        g_(particles),
        drift_(particles),
        g_drift_(particles),
        hessian_(size_, size_),
        identity_(size_, size_) {
    for (int k = 0; k < size_; ++k) identity_(k, k) = 1;
  }

  Signed<Real> evaluate(const Positions<Point>& x, std::vector<Point>& gradient) override {
    const Signed<Real> value = part_->evaluate(x.data(), g_.data());
    for (std::size_t i = 0; i < x.size(); ++i) gradient[i] += g_[i];
    return value;
  }

  Real laplacian() override {
    part_->hessian(hessian_.view());
    Real sum = 0;
    for (int k = 0; k < size_; ++k) sum += hessian_(k, k);
    return sum;
  }

  void add_parameter_terms(const std::vector<Point>& gradient,
                           std::vector<ParameterTerms<Real>>& to) override {
    for (std::size_t i = 0; i < gradient.size(); ++i) drift_[i] = gradient[i] * 2;
    own_terms_.clear();
    part_->add_own_terms(identity_.view(), drift_.data(), g_drift_.data(), own_terms_);
    for (const auto& [slope, operated] : own_terms_) to.push_back({slope, NAN, operated * -0.5});
  }

 private:
  std::unique_ptr<FermionPart<Point>> part_;
  int size_;
  Positions<Point> g_;
  Positions<Point> drift_;
  Positions<Point> g_drift_;
  Table<Real> hessian_;
  Table<Real> identity_;
  std::vector<OwnTerm<Real>> own_terms_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
