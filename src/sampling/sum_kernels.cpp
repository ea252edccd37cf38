// Sums of determinants. Compiled once per instruction set.

#include "wavefunction/fermion/sum_component.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

template <class Point>
Fermions<Point> make_determinant_sum(const Model& model, const TrialFunction& trial,
                                     double length) {
  constexpr int kDim = Point::kDim;
  const std::shared_ptr<DeterminantSum<kDim>> sum(new DeterminantSum<kDim>(model, trial, length));
  Fermions<Point> parts;
  parts[0].reset(new SumComponent<kDim>(sum, model, false));
  if (is_complex(model)) parts[1].reset(new SumComponent<kDim>(sum, model, true));
  return parts;
}

template Fermions<GroupPoint<1>> make_determinant_sum(const Model&, const TrialFunction&, double);
template Fermions<GroupPoint<2>> make_determinant_sum(const Model&, const TrialFunction&, double);
template Fermions<GroupPoint<3>> make_determinant_sum(const Model&, const TrialFunction&, double);

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
