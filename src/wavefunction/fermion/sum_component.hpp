#pragma once

#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "wavefunction/fermion/determinant_sum.hpp"
#include "wavefunction/fermion/vortices.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The real or the imaginary part of ln F, for a DeterminantSum times its Vortices. To backflow
/// each is a real function like any other. The phase is evaluated after the modulus, at the same
/// positions.
class SumComponent final : public FermionPart<GroupPoint<2>> {
 public:
  using Point = GroupPoint<2>;

  SumComponent(std::shared_ptr<DeterminantSum> sum, const System& system, bool is_phase)
      : sum_(std::move(sum)),
        blocks_{{0, system.particles}},
        size_(2 * system.particles),
        is_complex_(is_complex(system)),
        part_(is_phase ? &Complex::im : &Complex::re),
        vortices_(system, part_) {}

  const std::vector<Block>& blocks() const override { return blocks_; }

  Signed<Real> evaluate(const Point* q, Point* g) override {
    if (part_ == &Complex::re) sum_->evaluate(q);
    for (int k = 0; k < size_; ++k) g[k / 2][k % 2] = sum_->gradient()[k].*part_;
    const Complex& f = sum_->value();
    Real value = part_ == &Complex::im ? Vortices::angle_of(f) : 0.5 * log(norm(f));
    vortices_.evaluate(q, value, g);
    if (is_complex_) return {value, 1};
    const Real signed_part = sum_->state().values == DotState::Values::real ? f.re : f.im;
    return {value, select(signed_part < 0, -1, 1)};
  }

  void hessian(View<Real> to) override {
    const View<Complex> h = sum_->hessian();
    for (int r = 0; r < size_; ++r) {
      for (int c = 0; c < size_; ++c) to(r, c) = h(r, c).*part_;
    }
    vortices_.add_hessian(to);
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
    vortices_.differentiate(metric, drift, of_gradient);
    for (const OwnTerm<Complex>& term : sum_->weight_terms(drift))
      terms.push_back({term.slope.*part_, term.operated.*part_});
  }

 private:
  std::shared_ptr<DeterminantSum> sum_;
  std::vector<Block> blocks_;
  int size_;
  bool is_complex_;
  Real Complex::*part_;
  Vortices vortices_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
