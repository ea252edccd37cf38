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
template <int Dim>
class SumComponent final : public FermionPart<GroupPoint<Dim>> {
 public:
  using Point = GroupPoint<Dim>;
  using Real = typename Point::Real;

  SumComponent(std::shared_ptr<DeterminantSum<Dim>> sum, const Model& model, bool is_phase)
      : sum_(std::move(sum)),
        blocks_{{0, model.particles}},
        size_(Dim * model.particles),
        is_complex_(is_complex(model)),
        is_imaginary_(needs_determinant_sum(model) &&
                      model.dot_state().values == DotState::Values::imaginary),
        part_(is_phase ? &Complex::im : &Complex::re),
        vortices_(model, part_) {}

  const std::vector<Block>& blocks() const override { return blocks_; }

  Signed<Real> evaluate(const Point* q, Point* g) override {
    if (part_ == &Complex::re) sum_->evaluate(q);
    for (int k = 0; k < size_; ++k) g[k / Dim][k % Dim] = sum_->gradient()[k].*part_;
    const Complex& f = sum_->value();
    Real value = part_ == &Complex::im ? angle_of(f) : 0.5 * log(norm(f));
    if constexpr (Dim == 2) vortices_.evaluate(q, value, g);
    if (is_complex_) return {value, 1};
    return {value, select((is_imaginary_ ? f.im : f.re) < 0, -1, 1)};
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
    sum_->curve(metric);
    const std::vector<Complex>& curved = sum_->curved_gradient();
    for (int r = 0; r < size_; ++r) {
      Real total = curved[r].*part_;
      for (int c = 0; c < size_; ++c) total = fma(h(r, c).*part_, drift[c / Dim][c % Dim], total);
      of_gradient[r / Dim][r % Dim] = total;
    }
    if constexpr (Dim == 2) vortices_.differentiate(metric, drift, of_gradient);
    add_own_terms(metric, drift, of_gradient, terms);
  }

  void add_own_terms(View<Real> metric, const Point* drift, Point* /*scratch*/,
                     std::vector<OwnTerm<Real>>& terms) override {
    sum_->curve(metric);
    for (const OwnTerm<Complex>& term : sum_->weight_terms(drift))
      terms.push_back({term.slope.*part_, term.operated.*part_});
  }

 private:
  std::shared_ptr<DeterminantSum<Dim>> sum_;
  std::vector<Block> blocks_;
  int size_;
  bool is_complex_;
  bool is_imaginary_;  // everywhere
  Real Complex::*part_;
  Vortices vortices_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
