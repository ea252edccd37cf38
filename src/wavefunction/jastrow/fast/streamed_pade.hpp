#pragma once

#include <type_traits>

#include "wavefunction/jastrow/fast/direct_pade_sums.hpp"
#include "wavefunction/jastrow/fast/estimated_partners.hpp"
#include "wavefunction/jastrow/fast/pade_sums.hpp"
#include "wavefunction/jastrow/fast/rough_pade.hpp"
#include "wavefunction/jastrow/fast/staged_partners.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A RoughPade that keeps no pair between moves.
template <class Point, class Pade>
class StreamedPade final
    : public RoughPade<Point, Pade,
                       std::conditional_t<kRootsAreSlow, PadeSums<Point>, DirectPadeSums<Point>>> {
 public:
  StreamedPade(const Model& model, const TrialFunction& trial)
      : StreamedPade::RoughPade(model, trial, Partners::roundings(model.particles)),
        partners_(model, trial, this->weight(true), this->weight(false)) {}

  void reset(const Positions<Point>& x) override {
    for (int i = 0; i < std::ssize(x); ++i) place(i, x[i]);
    next_ = -1;
  }

  DRIFTWALK_INLINE void at_current(const Positions<Point>& x, int i, Site<Point>& site) override {
    if (i != next_) [[unlikely]]
      start_at(x, i);
    this->add_rough(of_next_, x[i], site);
  }

  DRIFTWALK_INLINE void at_proposal(const Positions<Point>& /*x*/, int i, const Point& y,
                                    Site<Point>& site) override {
    this->add_rough(rough_terms(i, y), y, site);
  }

  void refine(const Positions<Point>& x, int i, const Point& y, Site<Point>& site) override {
    this->mend(rough_terms(i, y), x, i, y, site);
  }

  DRIFTWALK_INLINE void accept(const Positions<Point>& x, int i,
                               const typename Point::Mask& /*accepted*/) override {
    place(i, x[i]);
    // Most of the next particle's terms need not wait for this move's outcome.
    look_at(x, i + 1 < std::ssize(x) ? i + 1 : 0);
  }

 private:
  using Partners =
      std::conditional_t<kRootsAreSlow, StagedPartners<Point>, EstimatedPartners<Point>>;
  using Terms = PadeTerms<typename Partners::Rough>;

  DRIFTWALK_INLINE void place(int i, const Point& x) {
    partners_.place(this->spin_of(i), this->slot_of(i), as<float>(x));
  }

  DRIFTWALK_INLINE Terms rough_terms(int i, const Point& y) {
    return partners_.terms(this->spin_of(i), this->slot_of(i), as<float>(y));
  }

  DRIFTWALK_INLINE void look_at(const Positions<Point>& x, int i) {
    next_ = i;
    of_next_ = rough_terms(i, x[i]);
  }

  [[gnu::noinline]] void start_at(const Positions<Point>& x, int i) { look_at(x, i); }

  Terms of_next_;
  Partners partners_;
  int next_ = -1;  // the particle whose terms at its own place are known
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
