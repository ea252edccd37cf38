#include "orbitals/states/multiplets.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

namespace driftwalk {
namespace {

/// The filling under y → -y, with its sign.
std::pair<Filling, int> mirrored(const Filling& filling) {
  Filling image;
  int sign = 1;
  for (auto place = filling.rbegin(); place != filling.rend(); ++place)
    sign *= create(image, {place->spin, {place->orbital.q, place->orbital.p}});
  return {image, sign};
}

/// Stops early once there are too many.
void add_spin_arrangements(const Filling& filling, std::set<Filling>& to) {
  Filling paired, single;
  std::vector<int> spins;
  for (const SpinOrbital& place : filling) {
    const bool has_partner =
        std::ranges::binary_search(filling, SpinOrbital{1 - place.spin, place.orbital});
    (has_partner ? paired : single).push_back(place);
    if (!has_partner) spins.push_back(place.spin);
  }
  do {
    Filling arranged = paired;
    for (std::size_t k = 0; k < single.size(); ++k) create(arranged, {spins[k], single[k].orbital});
    to.insert(arranged);
  } while (to.size() <= kMostProducts && std::ranges::next_permutation(spins).found);
}

int index_in(const Multiplet& multiplet, const Filling& filling) {
  return static_cast<int>(std::ranges::lower_bound(multiplet, filling) - multiplet.begin());
}

/// The rows of S₋S₊, which is S(S + 1) - M(M + 1) at the spin M along z.
std::vector<Expansion> spin_flips(const Multiplet& multiplet) {
  const auto flip = [](Filling& filling, const SpinOrbital& place) {
    const int sign = annihilate(filling, place);
    return sign * create(filling, {1 - place.spin, place.orbital});
  };
  std::vector<Expansion> rows;
  for (const Filling& filling : multiplet) {
    Expansion& row = rows.emplace_back();
    for (const SpinOrbital& down : filling) {
      Filling raised = filling;
      const int first = down.spin == 1 ? flip(raised, down) : 0;
      for (std::size_t k = 0; first != 0 && k < raised.size() && raised[k].spin == 0; ++k) {
        Filling lowered = raised;
        if (const int second = flip(lowered, raised[k]); second != 0)
          row.push_back({index_in(multiplet, lowered), 1.0 * first * second});
      }
    }
  }
  return rows;
}

double overlap(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

std::vector<Multiplet> multiplets_of(const std::vector<Filling>& fillings, bool with_mirror,
                                     std::size_t limit) {
  std::vector<Multiplet> multiplets;
  std::set<Filling> seen;
  for (const Filling& filling : fillings) {
    if (seen.contains(filling) || seen.size() >= limit) continue;
    std::set<Filling> members;
    add_spin_arrangements(filling, members);
    if (with_mirror) add_spin_arrangements(mirrored(filling).first, members);
    if (members.size() > kMostProducts) continue;
    multiplets.emplace_back(members.begin(), members.end());
    seen.merge(members);
  }
  return multiplets;
}

/// Löwdin's projector removes each higher spin from one filling after another.
std::vector<std::vector<double>> spin_states(const Multiplet& multiplet, int parity) {
  const std::vector<Expansion> flips = spin_flips(multiplet);
  const Filling& first = multiplet[0];
  const auto up = std::ranges::count(first, 0, &SpinOrbital::spin);
  const double m = static_cast<double>(2 * up - std::ssize(first)) / 2;
  const auto unpaired_down = std::ranges::count_if(first, [&](const SpinOrbital& place) {
    return !std::ranges::binary_search(first, SpinOrbital{0, place.orbital});
  });
  std::vector<std::vector<double>> states;
  for (std::size_t k = 0; k < multiplet.size(); ++k) {
    std::vector<double> state(multiplet.size());
    state[k] = 1;
    if (parity != 0) {
      const auto [image, sign] = mirrored(multiplet[k]);
      state[index_in(multiplet, image)] += parity * sign;
    }
    for (auto excess = unpaired_down; excess > 0; --excess) {
      const double s = m + static_cast<double>(excess);
      const std::vector<double> before = state;
      for (std::size_t r = 0; r < state.size(); ++r) {
        for (const auto& [column, value] : flips[r])
          state[r] -= value * before[column] / (s * (s + 1) - m * (m + 1));
      }
    }
    for (const std::vector<double>& earlier : states) {
      const double share = overlap(earlier, state);
      for (std::size_t r = 0; r < state.size(); ++r) state[r] -= share * earlier[r];
    }
    const double norm = std::sqrt(overlap(state, state));
    if (norm < 1e-6) continue;
    for (double& value : state) value /= norm;
    states.push_back(state);
  }
  return states;
}

}  // namespace driftwalk
