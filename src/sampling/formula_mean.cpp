// Compiled once per instruction set.

#include "hamiltonian/formula_machine.hpp"
#include "sampling/kernel.hpp"
#include "simd/packed_cell.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

class PackedFormulaMean final : public FormulaMean {
 public:
  PackedFormulaMean(const Formula& formula, const Cell* cell) : machine_(formula) {
    if (cell != nullptr) cell_.emplace(*cell);
  }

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
      for (int j = 0; j < i; ++j) sum += machine_.run_at(distance(own, place_of(x, dim, j))).value;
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

  Real distance(const GroupPoint<3>& a, const GroupPoint<3>& b) const {
    if (!cell_) return length(separation(a, b)).r;
    const GroupPoint<3> apart = cell_->separation(a, b);
    return cell_->shortest(apart, length(apart).r);
  }

  static Lanes lanes_of(const Real& pack) {
    Lanes lanes;
    pack.store(lanes.data());
    return lanes;
  }

  FormulaMachine machine_;
  std::optional<PackedCell> cell_;
};

FormulaMean* new_formula_mean(const Formula& formula, const Cell* cell) {
  return new PackedFormulaMean(formula, cell);
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();

std::unique_ptr<driftwalk::FormulaMean> driftwalk::DRIFTWALK_ISA::make_formula_mean(
    const Formula& formula, const Cell* cell) {
  return std::unique_ptr<FormulaMean>(new_formula_mean(formula, cell));
}
