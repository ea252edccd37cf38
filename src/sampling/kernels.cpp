// Compiled once per instruction set.

#include "sampling/packed_kernel.hpp"

DRIFTWALK_KERNEL_BEGIN

template <int Dim>
Kernel* new_kernel(const System& system, const TrialFunction& trial, int width) {
  if (width == 1) return new PackedKernel<PackedPoint<Dim, kGroupSize>>(system, trial);
  if constexpr (kNativeLanes == kGroupSize && Dim > 1) {
    if (width == 2) return new PackedKernel<PackedPoint<Dim, 2 * kGroupSize>>(system, trial);
    if (width == 4) return new PackedKernel<PackedPoint<Dim, 4 * kGroupSize>>(system, trial);
  }
  return nullptr;
}

DRIFTWALK_KERNEL_END

std::unique_ptr<driftwalk::Kernel> driftwalk::DRIFTWALK_ISA::make_kernel(const System& system,
                                                                         const TrialFunction& trial,
                                                                         int width) {
  const auto make = system.dim == 1   ? new_kernel<1>
                    : system.dim == 2 ? new_kernel<2>
                                      : new_kernel<3>;
  return std::unique_ptr<Kernel>(make(system, trial, width));
}
