#pragma once

#include <cmath>

#include "hamiltonian/formula_machine.hpp"
#include "hamiltonian/systems/well.hpp"
#include "orbitals/mean_field/potential_values.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The user's own potential.
class FormulaWell : public Well {
 public:
  static constexpr const char* kName = "formula";
  static constexpr const char* kImpliedBy = "potential";

  static std::vector<SystemOption> options() {
    return {{"potential", SystemOption::Kind::formula,
             "your own, in x, y, z and r, such as \"0.5*r^2 + 0.1*x^4\"; omega then only sets the "
             "starting scale"}};
  }

  static void configure(SystemInput& in, System& system) {
    Well::configure(in, system);
    system.formula = in.needed_formula("potential", system.dim);
  }

  static void validate(const System& system) {
    Well::validate(system);
    const double reach = kSurveyReach / 100 / std::sqrt(system.omega[0]);
    if (const auto pole = find_pole(Formula(system.formula, system.dim), system.dim, reach))
      refuse_infinite(*pole, system.dim);
  }

  static Description describe(const System& system) {
    return {fmt::format("the {}D potential {}", system.dim, system.formula),
            {{"potential", system.formula}}};
  }

  explicit FormulaWell(const System& system) : machine_(Formula(system.formula, system.dim)) {}

  template <class Point, class Real = typename Point::Real>
  PotentialTerms<Real> potential(const Positions<Point>& x) {
    PotentialTerms<Real> sum{0, 0};
    for (const Point& position : x) {
      GroupPoint<3> place = GroupPoint<3>::zero();
      for (int d = 0; d < Point::kDim; ++d) place[d] = position[d];
      const auto [value, slope] = machine_.run(place);
      sum = {sum.energy + value, sum.virial + slope};
    }
    return sum;
  }

 private:
  FormulaMachine machine_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
