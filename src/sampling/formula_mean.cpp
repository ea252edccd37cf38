// Compiled once per instruction set.

#include "hamiltonian/formula_machine.hpp"
#include "sampling/kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

class PackedFormulaMean final : public FormulaMean {
 public:
  explicit PackedFormulaMean(const Formula& formula) : machine_(formula) {}

  Lanes over_particles(std::span<const Lanes> x, int dim) override {
    const int count = static_cast<int>(x.size()) / dim;
    Real sum = 0;
    for (int i = 0; i < count; ++i) sum += machine_.run(place_of(x, dim, i)).value;
    return lanes_of(sum * (1.0 / count));
  }

  Lanes over_pairs(std::span<const Lanes> x, int dim) override {
    const int count = static_cast<int>(x.size()) / dim;
    Real sum = 0;
    for (int i = 1; i < count; ++i) {
      const GroupPoint<3> own = place_of(x, dim, i);
      for (int j = 0; j < i; ++j)
        sum += machine_.run_at(length(separation(own, place_of(x, dim, j))).r).value;
    }
    return lanes_of(sum * (2.0 / count / (count - 1)));
  }

 private:
  using Real = FormulaMachine::Real;

  static GroupPoint<3> place_of(std::span<const Lanes> x, int dim, int i) {
    GroupPoint<3> place = GroupPoint<3>::zero();
    for (int d = 0; d < dim; ++d) place[d] = Real::load(x[i * dim + d].data());
    return place;
  }

  static Lanes lanes_of(const Real& pack) {
    Lanes lanes;
    pack.store(lanes.data());
    return lanes;
  }

  FormulaMachine machine_;
};

FormulaMean* new_formula_mean(const Formula& formula) { return new PackedFormulaMean(formula); }

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();

std::unique_ptr<driftwalk::FormulaMean> driftwalk::DRIFTWALK_ISA::make_formula_mean(
    const Formula& formula) {
  return std::unique_ptr<FormulaMean>(new_formula_mean(formula));
}
