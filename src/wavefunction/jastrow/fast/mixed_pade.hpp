#pragma once

#include "wavefunction/jastrow/fast/pade_sums.hpp"
#include "wavefunction/jastrow/fast/rough_pade.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A RoughPade that keeps its pairs between moves.
template <class Point, class Pade>
class MixedPade final : public RoughPade<Point, Pade, PadeSums<Point>> {
 public:
  MixedPade(const Model& model, const TrialFunction& trial)
      : MixedPade::RoughPade(model, trial, model.particles),
        count_(model.particles),
        pairs_(count_, trial.beta),
        weights_{PartnerRing<float>(count_), PartnerRing<float>(count_)} {
    for (int j = 0; j < count_; ++j) {
      for (const int spin : {0, 1})
        weights_[spin].set(j, static_cast<float>(this->weight(this->spin_of(j) == spin)));
    }
  }

  /// For a factor that builds on this one, and needs the same distances.
  RoughPairs<Point>& pairs() { return pairs_; }

  void reset(const Positions<Point>& x) override { pairs_.reset(x); }

  DRIFTWALK_INLINE void at_current(const Positions<Point>& x, int i, Site<Point>& site) override {
    pairs_.begin_turn(i);
    this->add_rough(sum_row(i, pairs_.places()[i], pairs_.row(i)), x[i], site);
  }

  DRIFTWALK_INLINE void at_proposal(const Positions<Point>& /*x*/, int i, const Point& y,
                                    Site<Point>& site) override {
    this->add_rough(propose(i, as<float>(y)), y, site);
  }

  void refine(const Positions<Point>& x, int i, const Point& y, Site<Point>& site) override {
    this->mend(sum_row(i, as<float>(y), pairs_.row_at(i, as<float>(y))), x, i, y, site);
  }

  DRIFTWALK_INLINE void accept(const Positions<Point>& x, int i,
                               const typename Point::Mask& accepted) override {
    pairs_.accept(i, x[i], accepted);
  }

 private:
  using Rough = typename RoughPairs<Point>::Rough;
  using RoughPair = typename RoughPairs<Point>::Pair;
  using Index = std::ptrdiff_t;

  const float* weights(int i) const { return weights_[this->spin_of(i)].partners(i); }

  template <class Row>
  DRIFTWALK_INLINE PadeTerms<Rough> sum_row(int i, const Rough& place, const Row row) const {
    const Rough y = place, *partner = pairs_.places().partners(i);
    const float* weight = weights(i);
    PadeTerms<Rough> sum;
    for (Index k = 0, end = count_ - 1; k < end; ++k) sum.add(y - partner[k], row[k], weight[k]);
    return sum;
  }

  DRIFTWALK_INLINE PadeTerms<Rough> propose(int i, const Rough& place) {
    RoughPair* pairs = pairs_.proposed();
    const Rough y = place, *partner = pairs_.places().partners(i);
    const float* weight = weights(i);
    const auto beta = pairs_.beta();
    PadeTerms<Rough> sum;
    for (Index k = 0, end = count_ - 1; k < end; ++k) {
      const Rough d = y - partner[k];
      const RoughPair pair = pairs_.measure(d, beta);
      sum.add(d, pair, weight[k]);
      pairs[k] = pair;
    }
    return sum;
  }

  int count_;
  RoughPairs<Point> pairs_;
  PartnerRing<float> weights_[2];  // for an up and a down particle
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
