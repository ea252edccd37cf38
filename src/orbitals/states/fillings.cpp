#include "orbitals/states/fillings.hpp"

#include <algorithm>
#include <functional>

namespace driftwalk {
namespace {

constexpr int kImpossible = 1 << 28;

/// Builds the fillings of one spin row by row. Row q holds distinct values of p.
class RowFiller {
 public:
  /// Returns whether to go on.
  using Visit = std::function<bool()>;

  /// The least Σ p of n particles with this Σ q. Any greater sum is possible too.
  int least_raising(int n, int lowering) {
    if (n == 0 || lowering < 0) return lowering == 0 ? 0 : kImpossible;
    if (n >= std::ssize(known_)) known_.resize(n + 1);
    if (lowering >= std::ssize(known_[n])) known_[n].resize(lowering + 1, -1);
    if (known_[n][lowering] >= 0) return known_[n][lowering];
    int least = kImpossible;
    for (int rest = 0; rest <= n; ++rest)
      least = std::min(least, packed(n - rest) + least_raising(rest, lowering - rest));
    return known_[n][lowering] = least;
  }

  /// Visits each way to place n particles from `row` up, with these sums of p and of q - row.
  bool fill(SpinOrbital row, int n, int raising, int lowering, const Visit& visit) {
    if (n == 0) return raising != 0 || visit();
    for (int rest = 0; rest <= n; ++rest) {
      const int most = raising - least_raising(rest, lowering - rest);
      for (int sum = rest == 0 ? raising : packed(n - rest); sum <= most; ++sum) {
        const Visit above = [&] {
          return fill({row.spin, {0, row.orbital.q + 1}}, rest, raising - sum, lowering - rest,
                      visit);
        };
        if (!fill_row(row, n - rest, sum, kMaxQuantumNumber, above)) return false;
      }
    }
    return true;
  }

  Filling filling() const {
    Filling sorted = placed_;
    std::ranges::sort(sorted);
    return sorted;
  }

 private:
  static int packed(int n) { return n * (n - 1) / 2; }

  /// The most compact ways come first.
  bool fill_row(SpinOrbital place, int n, int sum, int highest, const Visit& visit) {
    if (n == 0) return sum != 0 || visit();
    const int lowest = (sum + packed(n) + n - 1) / n;
    for (int p = lowest; p <= std::min(highest, sum - packed(n - 1)); ++p) {
      place.orbital.p = p;
      placed_.push_back(place);
      const bool goes_on = fill_row(place, n - 1, sum - p, p - 1, visit);
      placed_.pop_back();
      if (!goes_on) return false;
    }
    return true;
  }

  std::vector<std::vector<int>> known_;
  Filling placed_;
};

}  // namespace

int least_lowering(int up, int down, int angular_momentum) {
  RowFiller filler;
  for (int lowering = 0;; ++lowering) {
    for (int of_up = 0; of_up <= lowering; ++of_up) {
      if (filler.least_raising(up, of_up) + filler.least_raising(down, lowering - of_up) <=
          angular_momentum + lowering) {
        return lowering;
      }
    }
  }
}

std::vector<Filling> lowest_fillings(int up, int down, int angular_momentum, std::size_t limit) {
  const int lowering = least_lowering(up, down, angular_momentum);
  const int raising = angular_momentum + lowering;
  RowFiller filler;
  std::vector<Filling> fillings;
  const RowFiller::Visit keep = [&] {
    fillings.push_back(filler.filling());
    return fillings.size() < limit;
  };
  for (int q = 0; q <= lowering; ++q) {
    const int most = raising - filler.least_raising(down, lowering - q);
    for (int p = down == 0 ? raising : filler.least_raising(up, q); p <= most; ++p) {
      const RowFiller::Visit fill_down = [&] {
        return filler.fill({1, {}}, down, raising - p, lowering - q, keep);
      };
      if (!filler.fill({0, {}}, up, p, q, fill_down)) return fillings;
    }
  }
  return fillings;
}

int create(Filling& filling, const SpinOrbital& place) {
  const auto at = std::ranges::lower_bound(filling, place);
  if (at != filling.end() && *at == place) return 0;
  const int sign = (at - filling.begin()) % 2 == 0 ? 1 : -1;
  filling.insert(at, place);
  return sign;
}

int annihilate(Filling& filling, const SpinOrbital& place) {
  const auto at = std::ranges::lower_bound(filling, place);
  if (at == filling.end() || *at != place) return 0;
  const int sign = (at - filling.begin()) % 2 == 0 ? 1 : -1;
  filling.erase(at);
  return sign;
}

}  // namespace driftwalk
