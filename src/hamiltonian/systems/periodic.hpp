#pragma once

#include "hamiltonian/systems/formula_well.hpp"
#include "model/box.hpp"
#include "periodic/box_options.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A box without walls, with any potential of its period.
class Periodic {
 public:
  static constexpr const char* kName = "periodic";
  static constexpr const char* kImpliedBy = "";
  static constexpr bool kMayHaveBarriers = false;

  static std::vector<SystemOption> options() { return box_options(); }
  static void configure(SystemInput& in, System& system) { configure_box(in, system); }
  static void validate(const System& system) { validate_box(system); }
  static Description describe(const System& system) { return describe_box(system); }
  static std::vector<Nucleus> nuclei(const System& /*system*/) { return {}; }
  static Scales scales(const Model& model) { return box_scales(model); }
  static Tuning tuning(const Model& model) { return box_tuning(model); }
  static Cloud cloud(const Model& /*model*/) { throw std::logic_error("a box has no cloud"); }

  explicit Periodic(const System& system) {
    if (!system.formula.empty()) formula_.emplace(system);
  }

  template <class Point, class Real = typename Point::Real>
  PotentialTerms<Real> potential(const Positions<Point>& x) {
    return formula_ ? formula_->potential(x) : PotentialTerms<Real>{0, 0};
  }

 private:
  std::optional<FormulaWell> formula_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
