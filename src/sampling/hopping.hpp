#pragma once

#include <array>
#include <span>
#include <vector>

#include "sampling/hops.hpp"
#include "sampling/mover.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Lets change(lane, places) move the particles of each chain of a group, and returns its results.
template <class Point, class Change>
typename Point::Real change_each_chain(std::span<Point> x, const Change& change) {
  std::vector<std::array<Lanes, Point::kDim>> y(x.size());
  for (std::size_t i = 0; i < y.size(); ++i) {
    for (int d = 0; d < Point::kDim; ++d) x[i][d].store(y[i][d].data());
  }
  std::vector<Place> places(y.size());
  Lanes results;
  for (int l = 0; l < kGroupSize; ++l) {
    for (std::size_t k = 0; k < y.size() * Point::kDim; ++k)
      places[k / Point::kDim][k % Point::kDim] = y[k / Point::kDim][k % Point::kDim][l];
    results[l] = change(l, std::span(places));
    for (std::size_t k = 0; k < y.size() * Point::kDim; ++k)
      y[k / Point::kDim][k % Point::kDim][l] = places[k / Point::kDim][k % Point::kDim];
  }
  for (std::size_t i = 0; i < y.size(); ++i) {
    for (int d = 0; d < Point::kDim; ++d) x[i][d] = Point::Real::load(y[i][d].data());
  }
  return Point::Real::load(results.data());
}

template <std::size_t Count>
std::array<Lanes, Count> draw_lanes(RandomStream& stream) {
  std::array<Lanes, Count> draws;
  draw_uniforms(stream, Count, draws[0].data(), kGroupSize);
  return draws;
}

/// Before every fourth sweep, one of the Hops in each chain.
template <MovesWhole Psi, class Point = typename Psi::Point, class Real = typename Point::Real>
void hop(Psi& psi, const Hops& hops, int sweep, RandomStream& stream) {
  if (sweep % 4 != 0) return;
  const auto draws = draw_lanes<4>(stream);
  const Real log_green = change_each_chain<Point>(
      psi.proposed_positions() = psi.positions(), [&](int l, std::span<Place> x) {
        return hops.propose(x, {draws[0][l], draws[1][l], draws[2][l]});
      });
  const Real log_ratio = psi.at_proposal(true).value.log - psi.log_value();
  psi.accept(Real::load(draws[3].data()) < odds(Real(1), log_ratio, log_green));
}

/// Where particles move in turn, all try a jump in a sweep of its own. A trade moves two at once,
/// so it takes Ψ from scratch, and is rarer.
template <class Psi, class Point = typename Psi::Point, class Real = typename Point::Real>
void hop(Psi& psi, const Hops& hops, int sweep, RandomStream& stream) {
  for (int i = 0; hops.has_jumps() && sweep % 16 == 0 && i < std::ssize(psi.positions()); ++i) {
    const auto draws = draw_lanes<2>(stream);
    Point y = psi.positions()[i];
    const Real log_green = change_each_chain<Point>(
        {&y, 1}, [&](int l, std::span<Place> x) { return hops.jump(x[0], draws[0][l]); });
    const Site<Point> from = psi.at_current(i);
    const auto move = Proposal<Point>::between(from, psi.at_proposal(i, y), log_green, y, y);
    psi.accept(i, y, accepts(psi, i, move, Real::load(draws[1].data())));
  }
  if (!hops.has_trades() || sweep % 32 != 0) return;
  const auto draws = draw_lanes<3>(stream);
  const Positions<Point> before = psi.positions();
  const Real log_before = psi.log_value();
  change_each_chain<Point>(psi.positions(), [&](int l, std::span<Place> x) {
    return hops.trade(x, draws[0][l], draws[1][l]);
  });
  psi.reset();
  const auto accepted =
      Real::load(draws[2].data()) < odds(Real(1), psi.log_value() - log_before, Real(0));
  for (std::size_t i = 0; i < before.size(); ++i)
    psi.positions()[i] = select(accepted, psi.positions()[i], before[i]);
  psi.reset();
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
