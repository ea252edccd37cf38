#pragma once

#include <vector>

#include "driftwalk/system.hpp"
#include "simd/point.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The costly part of each pair's terms in a PairJastrow, at the current positions and for the last
/// proposal. Rows are indexed by the partner j.
template <class Point, class Function>
class PairTable {
 public:
  using Real = typename Point::Real;
  struct Pair {
    Real over_r;
    Real core;
  };

  PairTable(const System& system, const Function& function)
      : function_(function),
        count_(system.particles),
        keep_(count_ <= (system.is_fermionic() ? kMostKeptFermions : kMostKeptBosons)),
        kept_(keep_ ? row_start(count_) : count_),
        proposed_(count_) {}

  /// The pairs of particle i with j < i. A table that is not kept holds only the row that refresh()
  /// was last called for.
  Pair* row(int i) { return kept_.data() + (keep_ ? row_start(i) : 0); }
  DRIFTWALK_INLINE void refresh(const Positions<Point>& x, int i) {
    if (!keep_) measure_partners(x, i, x[i], i, row(i));
  }

  DRIFTWALK_INLINE static Pair measure(const Function& function, const Point& d) {
    const Pair pair = start_pair(function, d);
    return Function::kInverted ? finish(function, pair, reciprocal(divisor(function, pair))) : pair;
  }

  /// Measures particle i at y against the partners below `limit`.
  DRIFTWALK_INLINE void propose(const Positions<Point>& x, int i, const Point& y, int limit) {
    measure_partners(x, i, y, limit, proposed_.data());
  }
  const Pair* proposed() const { return proposed_.data(); }

  /// Adopts the proposed pairs with j > i. The caller updates row(i), which it visits anyway.
  DRIFTWALK_INLINE void accept_later(int i, const typename Point::Mask& accepted) {
    const auto mask = accepted;
    Pair* kept = kept_.data();
    const Pair* from = proposed();
    for (Index j = i + 1, at = row_start(i + 1) + i, n = keep_ ? count_ : 0; j < n; at += j++) {
      kept[at].over_r.assign_where(mask, from[j].over_r);
      kept[at].core.assign_where(mask, from[j].core);
    }
  }

 private:
  using Index = std::ptrdiff_t;
  static constexpr bool kTakesFractions = kRootsAreSlow && Function::kInverted;

  // Beyond this the table crowds the L2 cache, and is no faster to read than to work out again.
  // Bosons reach that sooner, since they run in wider packs.
  static constexpr int kMostKeptFermions = 100;
  static constexpr int kMostKeptBosons = 32;

  static int row_start(int i) { return static_cast<int>(static_cast<unsigned>(i * (i - 1)) / 2); }

  /// All but the last division. With kTakesFractions it holds r and r² so far, and both members of
  /// the result then share the divisor r² core.
  DRIFTWALK_INLINE static Pair start_pair(const Function& function, const Point& d) {
    if constexpr (kTakesFractions) {
      const Real r2 = square(d);
      return {root(r2), r2};
    } else {
      const auto [r, over_r] = length(d);
      return {over_r, function.core(r, over_r)};
    }
  }

  DRIFTWALK_INLINE static Real divisor(const Function& function, const Pair& started) {
    if constexpr (kTakesFractions) {
      return started.over_r * function.core_times_r(started.over_r);
    } else {
      return started.core;
    }
  }

  DRIFTWALK_INLINE static Pair finish(const Function& function, const Pair& started,
                                      const Real& over_divisor) {
    if constexpr (kTakesFractions) {
      return {function.core_times_r(started.over_r) * over_divisor, started.core * over_divisor};
    } else {
      return {started.over_r, over_divisor};
    }
  }

  /// Division is the slowest step, so two pairs share one.
  DRIFTWALK_INLINE static void finish_two(const Function& function, Pair& a, Pair& b) {
    const Real of_a = divisor(function, a), of_b = divisor(function, b);
    const Real over_both = reciprocal(of_a * of_b);
    const Pair first = finish(function, a, over_both * of_b);
    b = finish(function, b, over_both * of_a);
    a = first;
  }

  /// Fills `pairs` for particle i at `place`, with the partners below `limit`.
  DRIFTWALK_INLINE void measure_partners(const Positions<Point>& positions, int i,
                                         const Point& place, int limit, Pair* pairs) const {
    const Function function = function_;
    const Point* x = positions.data();
    const Point y = place;
    const Index paired = Function::kInverted ? limit & ~1 : 0;
    for (Index j = 0, own = i & ~1; j < paired; j += 2) {
      if (j == own) continue;
      Pair a = start_pair(function, separation(y, x[j])),
           b = start_pair(function, separation(y, x[j + 1]));
      finish_two(function, a, b);
      pairs[j] = a;
      pairs[j + 1] = b;
    }
    if (i < paired) pairs[i ^ 1] = measure(function, separation(y, x[i ^ 1]));
    for (Index j = paired; j < limit; ++j) {
      if (j != i) pairs[j] = measure(function, separation(y, x[j]));
    }
  }

  Function function_;
  int count_;
  bool keep_;
  std::vector<Pair> kept_;
  std::vector<Pair> proposed_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
