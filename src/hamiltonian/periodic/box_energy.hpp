#pragma once

#include "hamiltonian/hamiltonian.hpp"
#include "hamiltonian/periodic/ewald_sum.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The local energy in a periodic box. It has no virial. In place of the mean r² it has a multiple
/// of |ρ_k|² at the longest wave, which is as slow to settle and bounds the relaxation time alike.
template <int Dim>
class BoxEnergy final : public OtherEnergy<GroupPoint<Dim>> {
 public:
  using Point = GroupPoint<Dim>;
  using Real = typename Point::Real;

  explicit BoxEnergy(const Model& model)
      : box_(box_of(model)),
        cell_(box_.cell),
        external_(model),
        longest_(longest_axis(box_.cell)),
        placed_(model.particles),
        lengths_(model.particles),
        has_potential_(!model.formula.empty()),
        mass_(model.mass()),
        contact_(model.force().contact),
        up_(model.is_fermionic() ? model.up() : -1),
        per_square_(2 * mass_ /
                    (std::pow(2 * std::numbers::pi * model.particles, 2) *
                     squared_dual(box_.cell, longest_))) {
    if (box_.cut.charge > 0) ewald_.emplace(box_.cell, box_.ewald, model.particles);
    if (box_.cut.has_rest) take(Interactions(), model);
  }

  const Positions<Point>& placed(const Positions<Point>& x) override {
    for (std::size_t i = 0; i < x.size(); ++i) placed_[i] = cell_.wrapped(x[i]);
    return placed_;
  }

  LocalValues<Real> measure(const Positions<Point>& x, const Derivatives<Point>& psi) override {
    const auto count = static_cast<double>(x.size());
    const Real external = has_potential_ ? external_.potential(placed(x)).energy : 0;
    Real kinetic = psi.laplacian * (-0.5 / mass_), distances = 0;
    Real interaction = of_pairs(x, distances) + count * box_.cut.tail;
    if (ewald_) interaction = fma(ewald_->of_waves(x), box_.cut.charge, interaction);
    if (contact_ != 0) kinetic -= interaction = of_contacts(x, psi);
    Complex density = 0;
    if (ewald_) {
      density = ewald_->density_along(longest_);
    } else {
      for (const Point& position : x) density += cell_.wave(position, longest_);
    }
    return {kinetic + external + interaction,
            kinetic,
            external,
            interaction,
            1,
            norm(density) * per_square_,
            distances * (count > 1 ? 2 / (count * (count - 1)) : 0)};
  }

 private:
  struct Potential {
    virtual ~Potential() = default;
    /// They last until the next call.
    virtual const Real* at(std::span<const Length<Real>> lengths) = 0;
  };

  template <class Entry>
  struct PotentialOf final : Potential {
    explicit PotentialOf(const Model& model) : entry(model) {}
    const Real* at(std::span<const Length<Real>> lengths) override {
      if constexpr (requires { entry.energies_at(lengths); }) {
        return entry.energies_at(lengths);
      } else {
        energies.resize(lengths.size());
        for (std::size_t j = 0; j < lengths.size(); ++j)
          energies[j] = entry.at(lengths[j].r, lengths[j].over_r).energy;
        return energies.data();
      }
    }
    Entry entry;
    std::vector<Real> energies;
  };

  static double squared_dual(const Cell& cell, int axis) {
    return inner(cell.reduced.duals[axis], cell.reduced.duals[axis]);
  }

  /// That of the longest wave.
  static int longest_axis(const Cell& cell) {
    int longest = 0;
    for (int d = 1; d < Dim; ++d) {
      if (squared_dual(cell, d) < 0.999 * squared_dual(cell, longest)) longest = d;
    }
    return longest;
  }

  template <class... Forces>
  void take(Registry<Forces...> /*interactions*/, const Model& model) {
    ((model.interaction == Forces::kName ? potential_.reset(new PotentialOf<Forces>(model))
                                         : void()),
     ...);
  }

  /// In several passes, since the processor cannot overlap rounds as long as all.
  Real of_pairs(const Positions<Point>& x, Real& distances) {
    const double reach = Dim == 1 ? HUGE_VAL : box_.cell.reach, charge = box_.cut.charge;
    Length<Real>* const lengths = lengths_.data();
    Real sum = 0, of_charges = 0, total = 0;
    for (std::size_t i = 1; i < x.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        const Point d = cell_.separation(x[i], x[j]);
        const Length<Real> own = lengths[j] = length(d);
        total += cell_.shortest(d, own.r);
      }
      const Real* energies = potential_ ? potential_->at({lengths, i}) : nullptr;
      for (std::size_t j = 0; j < i && energies != nullptr; ++j) {
        const auto& [r, over_r] = lengths[j];
        sum += select(r > reach, 0, fnma(over_r, charge, energies[j]));
      }
      for (std::size_t j = 0; j < i && ewald_; ++j) {
        const auto& [r, over_r] = lengths[j];
        of_charges += select(r > reach, 0, over_r - ewald_->smooth(r));
      }
    }
    distances = total;
    return fma(of_charges, charge, sum);
  }

  /// As Contact::of_all(), with a g that vanishes across the ring.
  Real of_contacts(const Positions<Point>& x, const Derivatives<Point>& psi) const {
    const double strength = mass_ * std::abs(contact_), bend = std::pow(box_.cell.reach, -2);
    Real sum = 0;
    for (int i = std::max(up_, 1); i < std::ssize(x); ++i) {
      for (int j = 0; j < (up_ < 0 ? i : up_); ++j) {
        const Real apart = cell_.separation(x[i], x[j])[0], r = abs(apart);
        const Real slope = psi.gradient[i][0] - psi.gradient[j][0];
        const Real fall = reciprocal(fma(r, strength / 2, 1));
        const Real open = fnma(fall, strength, select(apart < 0, -slope, slope));
        sum += fall * fall * fnma(r, 2 * bend, open * fnma(r * r, bend, 1));
      }
    }
    return sum * (-contact_ / 2);
  }

  const Box& box_;
  PackedCell cell_;
  Periodic external_;
  int longest_;
  std::optional<EwaldSum<Dim>> ewald_;
  std::unique_ptr<Potential> potential_;  // null if there is only a charge, a contact or a core
  Positions<Point> placed_;
  std::vector<Length<Real>> lengths_;  // of one particle's pairs
  bool has_potential_;
  double mass_;
  double contact_;
  int up_;  // -1 for bosons
  double per_square_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
