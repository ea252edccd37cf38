// The trial functions without a closed form, and the products that their many parameters call
// for. Compiled once per instruction set.

#include "sampling/packed_kernel.hpp"
#include "trial/defaults.hpp"
#include "wavefunction/jastrow/sharing_jastrow.hpp"
#include "wavefunction/orbitals/field_envelope.hpp"
#include "wavefunction/whole_parts.hpp"
#include "wavefunction/whole_wavefunction.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

// kernels.cpp has them.
extern template Factors<GroupPoint<1>> make_factors(const Model&, const TrialFunction&);
extern template Factors<GroupPoint<2>> make_factors(const Model&, const TrialFunction&);
extern template Factors<GroupPoint<3>> make_factors(const Model&, const TrialFunction&);

template <class Point>
void add_open_factors(const Model& model, const TrialFunction& trial, Factors<Point>& factors) {
  if (!trial.has_scaled_orbitals())
    factors.emplace(factors.begin(), new FieldEnvelope<Point>(model, trial));
  if (SharingJastrow<Point>::is_in(model, trial))
    factors.emplace_back(new SharingJastrow<Point>(model, trial));
  if (!moves_whole(model, trial)) add_moving_orbitals(model, trial, factors);
}

template void add_open_factors(const Model&, const TrialFunction&, Factors<GroupPoint<1>>&);
template void add_open_factors(const Model&, const TrialFunction&, Factors<GroupPoint<2>>&);
template void add_open_factors(const Model&, const TrialFunction&, Factors<GroupPoint<3>>&);

/// For whole_box_kernels.cpp.
template <class Point>
FermionPart<Point>* new_geminal(const Model& model, const Pairing& pairing,
                                std::unique_ptr<OrbitalSet<Point>> orbitals) {
  return new Geminal<Point>(model, pairing, std::move(orbitals), nullptr);
}

template FermionPart<GroupPoint<1>>* new_geminal(const Model&, const Pairing&,
                                                 std::unique_ptr<OrbitalSet<GroupPoint<1>>>);
template FermionPart<GroupPoint<2>>* new_geminal(const Model&, const Pairing&,
                                                 std::unique_ptr<OrbitalSet<GroupPoint<2>>>);
template FermionPart<GroupPoint<3>>* new_geminal(const Model&, const Pairing&,
                                                 std::unique_ptr<OrbitalSet<GroupPoint<3>>>);

template <int Dim>
Kernel* new_whole_kernel(const Model& model, const TrialFunction& trial) {
  using Point = GroupPoint<Dim>;
  if (model.is_periodic()) {
    return new PackedKernel<WholeWavefunction<Point>>(
        model, make_box_factors<Point>(model, trial, false), make_box_parts<Point>(model, trial),
        model.particles);
  }
  Factors<Point> factors = make_factors<Point>(model, trial);
  add_open_factors(model, trial, factors);
  return new PackedKernel<WholeWavefunction<Point>>(
      model, std::move(factors), make_whole_parts<Point>(model, trial), model.particles);
}

void multiply_sample_rows(const SampleMatrix& a, const SampleMatrix& b, int first, int end,
                          bool symmetric, SampleMatrix& product) {
  using Real = Pack<kGroupSize>;
  constexpr int kStrip = 4;  // so many vectors of b stay in the cache
  const int size = a.padded_columns(), width = size / kGroupSize;
  const View<double> left{const_cast<double*>(a.row(first)), 1, size};
  const View<Real> right{reinterpret_cast<Real*>(const_cast<double*>(b.row(first))), width, 1};
  const View<Real> result{reinterpret_cast<Real*>(product.row(0)), width, 1};
  for (int next = 0; next < width; next += kStrip) {
    const int columns = std::min(kStrip, width), c = std::min(next, width - columns);
    const int r = symmetric ? c * kGroupSize : 0;
    multiply(left.from(r, 0), right.from(0, c), result.from(r, c),
             {size - r, columns, end - first});
  }
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();

std::unique_ptr<driftwalk::Kernel> driftwalk::DRIFTWALK_ISA::make_whole_kernel(
    const Model& model, const TrialFunction& trial) {
  const auto make = model.dim == 1   ? new_whole_kernel<1>
                    : model.dim == 2 ? new_whole_kernel<2>
                                     : new_whole_kernel<3>;
  return std::unique_ptr<Kernel>(make(model, trial));
}

void driftwalk::DRIFTWALK_ISA::multiply_samples(const SampleMatrix& a, const SampleMatrix& b,
                                                int first, int end, bool symmetric,
                                                SampleMatrix& product) {
  multiply_sample_rows(a, b, first, end, symmetric, product);
}
