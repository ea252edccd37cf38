// Compiled once per instruction set.

#include "sampling/packed_kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

// For whole_kernels.cpp too.
template Factors<GroupPoint<1>> make_factors(const System&, const TrialFunction&);
template Factors<GroupPoint<2>> make_factors(const System&, const TrialFunction&);
template Factors<GroupPoint<3>> make_factors(const System&, const TrialFunction&);

/// The trial functions of 2D dots, which are about a tenth faster with their factors inlined.
template <class Point, class Jastrow>
using Dot = Wavefunction<Point, Determinants<Point, OscillatorBasis<Point>>, Jastrow>;

/// For the first of the trial function's types that fits the factors. The last must fit.
template <class Psi, class... Others>
Kernel* new_fitting_kernel(const System& system, Factors<typename Psi::Point>& factors) {
  if constexpr (sizeof...(Others) > 0) {
    if (!Psi::fits(factors)) return new_fitting_kernel<Others...>(system, factors);
  }
  return new PackedKernel<Psi>(system, std::move(factors), system.particles);
}

template <int Dim, int Groups>
Kernel* new_packed_kernel(const System& system, const TrialFunction& trial) {
  using Point = PackedPoint<Dim, Groups * kGroupSize>;
  Factors<Point> factors = make_factors<Point>(system, trial);
  if constexpr (Dim == 2 && kNativeLanes > 1) {
    return new_fitting_kernel<Dot<Point, PadeFactor<Point>>, Dot<Point, PolynomialJastrow<Point>>,
                              Wavefunction<Point>>(system, factors);
  } else {
    return new_fitting_kernel<Wavefunction<Point>>(system, factors);
  }
}

template <int Dim>
Kernel* new_kernel(const System& system, const TrialFunction& trial, int width) {
  if (width == 1) return new_packed_kernel<Dim, 1>(system, trial);
  if constexpr (kNativeLanes == kGroupSize && Dim > 1) {
    if (width == 2) return new_packed_kernel<Dim, 2>(system, trial);
    if (width == 4) return new_packed_kernel<Dim, 4>(system, trial);
  } else if constexpr (kSlicesPacks && Dim == 2) {
    // With so few registers, only the smallest dot gains from a second group.
    using Point = PackedPoint<Dim, 2 * kGroupSize>;
    if (width == 2 && system.particles == 2 && system.confinement == Trap::kName &&
        trial.jastrow == Pade::kName) {
      Factors<Point> factors;
      Trap::add_factors(system, trial, factors);
      factors.emplace_back(new OnePair<Point, Pade>(system, trial));
      return new_fitting_kernel<Dot<Point, OnePair<Point, Pade>>>(system, factors);
    }
  }
  return nullptr;
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();

std::unique_ptr<driftwalk::Kernel> driftwalk::DRIFTWALK_ISA::make_kernel(const System& system,
                                                                         const TrialFunction& trial,
                                                                         int width) {
  if (trial.moves_whole()) return make_whole_kernel(system, trial, width);
  const auto make = system.dim == 1   ? new_kernel<1>
                    : system.dim == 2 ? new_kernel<2>
                                      : new_kernel<3>;
  return std::unique_ptr<Kernel>(make(system, trial, width));
}
