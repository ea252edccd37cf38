// Compiled once per instruction set.

#include "sampling/packed_kernel.hpp"
#include "sampling/phased_kernel.hpp"
#include "trial/defaults.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

// For whole_kernels.cpp too.
template Factors<GroupPoint<1>> make_factors(const Model&, const TrialFunction&);
template Factors<GroupPoint<2>> make_factors(const Model&, const TrialFunction&);
template Factors<GroupPoint<3>> make_factors(const Model&, const TrialFunction&);

/// Completes make_factors() for a trial function without a closed form. whole_kernels.cpp has it.
template <class Point>
void add_open_factors(const Model& model, const TrialFunction& trial, Factors<Point>& factors);

/// The trial functions of 2D dots, which are about a tenth faster with their factors inlined.
template <class Point, class Jastrow>
using Dot = Wavefunction<Point, Determinants<Point, OscillatorBasis<Point>>, Jastrow>;

/// For the first of the trial function's types that fits the factors. The last must fit.
template <class Psi, class... Others>
Kernel* new_fitting_kernel(const Model& model, Factors<typename Psi::Point>& factors) {
  if constexpr (sizeof...(Others) > 0) {
    if (!Psi::fits(factors)) return new_fitting_kernel<Others...>(model, factors);
  }
  return new PackedKernel<Psi>(model, std::move(factors), model.particles);
}

template <int Dim, int Groups>
Kernel* new_packed_kernel(const Model& model, const TrialFunction& trial) {
  using Point = PackedPoint<Dim, Groups * kGroupSize>;
  Factors<Point> factors = make_factors<Point>(model, trial);
  if constexpr (Groups == 1) {
    if (model.is_periodic()) {
      factors = make_box_factors<Point>(model, trial, true);
      return new_fitting_kernel<Wavefunction<Point>>(model, factors);
    }
    if (!trial.has_closed_form()) {
      add_open_factors(model, trial, factors);
      return new_fitting_kernel<Wavefunction<Point>>(model, factors);
    }
  }
  if constexpr (Dim == 2 && Groups == 4) {
    if (Dot<Point, OnePair<Point, Pade>>::fits(factors))
      return new_fitting_kernel<Dot<Point, OnePair<Point, Pade>>>(model, factors);
  }
  if constexpr (Dim == 2 && kNativeLanes > 1) {
    return new_fitting_kernel<Dot<Point, Pade::ForFew<Point>>, Dot<Point, PolynomialJastrow<Point>>,
                              Wavefunction<Point>>(model, factors);
  } else {
    return new_fitting_kernel<Wavefunction<Point>>(model, factors);
  }
}

template <int Dim>
Kernel* new_kernel(const Model& model, const TrialFunction& trial, int width) {
  if (width == 1) return new_packed_kernel<Dim, 1>(model, trial);
  if constexpr (kNativeLanes == kGroupSize && Dim > 1) {
    if (width == 2) return new_packed_kernel<Dim, 2>(model, trial);
    if (width == 4) return new_packed_kernel<Dim, 4>(model, trial);
  } else if constexpr (kSlicesPacks && Dim == 2) {
    // With so few registers, only the smallest dots gain from a second group.
    using Point = PackedPoint<Dim, 2 * kGroupSize>;
    if (width == 2 && model.particles >= 2 && model.particles <= 6 &&
        model.confinement == Trap::kName && trial.jastrow == Pade::kName) {
      Factors<Point> factors;
      Trap::add_factors(model, trial, factors);
      Pade::add_for_few(model, trial, factors);
      return new_fitting_kernel<Dot<Point, OnePair<Point, Pade>>,
                                Dot<Point, MixedPade<Point, Pade>>>(model, factors);
    }
  }
  return nullptr;
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();

std::unique_ptr<driftwalk::Kernel> driftwalk::DRIFTWALK_ISA::make_kernel(const Model& model,
                                                                         const TrialFunction& trial,
                                                                         int width) {
  if (width > 1 && !trial.has_closed_form()) return nullptr;
  if (moves_whole(model, trial)) return make_whole_kernel(model, trial);
  const auto make = model.dim == 1 ? new_kernel<1> : model.dim == 2 ? new_kernel<2> : new_kernel<3>;
  std::unique_ptr<Kernel> kernel(make(model, trial, width));
  if (!is_complex(model)) return kernel;
  return std::make_unique<PhasedKernel>(
      std::move(kernel), [&model, trial] { return make_whole_kernel(model, trial); });
}
