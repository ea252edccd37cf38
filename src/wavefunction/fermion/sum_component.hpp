#pragma once

#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "wavefunction/fermion/determinant_sum.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The real or the imaginary part of ln F, for a DeterminantSum F. To backflow each is a real
/// function like any other. The phase is evaluated after the modulus, at the same positions.
class SumComponent final : public FermionPart<GroupPoint<2>> {
 public:
  using Point = GroupPoint<2>;

  SumComponent(std::shared_ptr<DeterminantSum> sum, int particles, bool is_phase)
      : sum_(std::move(sum)),
        blocks_{{0, particles}},
        size_(2 * particles),
        part_(is_phase ? &Complex::im : &Complex::re) {}

  const std::vector<Block>& blocks() const override { return blocks_; }

  Signed<Real> evaluate(const Point* q, Point* g) override {
    if (part_ == &Complex::re) sum_->evaluate(q);
    for (int k = 0; k < size_; ++k) g[k / 2][k % 2] = sum_->gradient()[k].*part_;
    const Complex& f = sum_->value();
    if (part_ == &Complex::im) {
      Real angle = 0;
      for (int l = 0; l < kGroupSize; ++l)
        angle.lanes()[l] = std::atan2(f.im.lanes()[l], f.re.lanes()[l]);
      return {angle, 1};
    }
    using enum DotState::Values;
    const DotState::Values values = sum_->state().values;
    const Real signed_part = values == complex ? Real(1) : values == real ? f.re : f.im;
    return {0.5 * log(norm(f)), select(signed_part < 0, -1, 1)};
  }

  void hessian(View<Real> to) override {
    const View<Complex> h = sum_->hessian();
    for (int r = 0; r < size_; ++r) {
      for (int c = 0; c < size_; ++c) to(r, c) = h(r, c).*part_;
    }
  }

  void differentiate(View<Real> metric, const Point* drift, Point* of_gradient,
                     std::vector<OwnTerm<Real>>& terms) override {
    const View<Complex> h = sum_->hessian();
    const std::vector<Complex>& curved = sum_->curved_gradient(metric);
    for (int r = 0; r < size_; ++r) {
      Real total = curved[r].*part_;
      for (int c = 0; c < size_; ++c) total = fma(h(r, c).*part_, drift[c / 2][c % 2], total);
      of_gradient[r / 2][r % 2] = total;
    }
    for (const OwnTerm<Complex>& term : sum_->weight_terms(drift))
      terms.push_back({term.slope.*part_, term.drift.*part_});
  }

 private:
  std::shared_ptr<DeterminantSum> sum_;
  std::vector<Block> blocks_;
  int size_;
  Real Complex::*part_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
