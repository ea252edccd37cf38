#pragma once

#include "hamiltonian/interactions/none.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// V = G δ(x), in 1D.
class Contact : public NoInteraction {
 public:
  static constexpr const char* kName = "contact";
  static constexpr bool kIsContact = true;
  static constexpr Range kCouplings{-1e6, 1e6};

  static std::vector<SystemOption> options() {
    return {{"coupling", SystemOption::Kind::real, "the G of the contact interaction G delta(x)"}};
  }

  static void configure(SystemInput& in, System& system) {
    system.parameters["coupling"] = {in.needed_real("coupling", kCouplings)};
  }

  static Description describe(const System& system) {
    const double coupling = system.parameter("coupling")[0];
    return {fmt::format("contact with G = {}", coupling), {{"coupling", coupling}}};
  }

  static PairForce force(const System& system, PotentialOfDistance potential) {
    if (system.dim != 1) {
      throw InputError(
          "--interaction contact needs --dim 1; in 3D, --interaction hard-sphere has a scattering "
          "length of --hard-core");
    }
    require_within("--coupling", system.parameter("coupling")[0], kCouplings);
    return {.potential = std::move(potential), .contact = system.parameter("coupling")[0]};
  }

  explicit Contact(const System& system)
      : NoInteraction(system),
        coupling_(system.parameter("coupling")[0]),
        up_(system.is_fermionic() ? system.up() : -1) {}

  /// No sample meets a δ, so this has its mean. For any g(|x|) with g(0) = 1, integrating by parts
  /// gives ⟨δ(x)⟩ = -⟨g' + g sign(x) (∂_i - ∂_j) ln Ψ⟩/2. With g = 1/(1 + |G x|/2)², the two terms
  /// cancel where a strong repulsion makes each large. Like fermions never meet.
  template <class Point, class Real = typename Point::Real>
  PotentialTerms<Real> of_all(const Positions<Point>& x, const Derivatives<Point>& psi) const {
    const double strength = std::abs(coupling_);
    Real sum = 0;
    for (int i = std::max(up_, 1); i < std::ssize(x); ++i) {
      for (int j = 0; j < (up_ < 0 ? i : up_); ++j) {
        const Real apart = separation(x[i], x[j])[0];
        const Real slope = psi.gradient[i][0] - psi.gradient[j][0];
        const Real root_of_g = reciprocal(fma(abs(apart), strength / 2, 1));
        sum += root_of_g * root_of_g * fnma(root_of_g, strength, select(apart < 0, -slope, slope));
      }
    }
    return {sum * (-coupling_ / 2), sum * (coupling_ / 2)};
  }

 private:
  double coupling_;
  int up_;  // -1 for bosons
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
