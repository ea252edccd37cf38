// Compiled once per instruction set.

#include "benchmarks/loops.hpp"

#include <memory>

#include "driftwalk/chains.hpp"
#include "random/noise.hpp"
#include "wavefunction/fermion/slater_inverse.hpp"
#include "wavefunction/jastrow/pade.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

using Plane = PackedPoint<2, kNativeLanes == kGroupSize ? 2 * kGroupSize : kGroupSize>;
using Wide = Plane::Real;

/// Independent multiply-adds in registers: the processor's limit.
struct PeakLoop {
  static constexpr int kRounds = 1000;
  Pack<12 * kNativeLanes> x;

  PeakLoop() {
    for (int k = 0; k < x.kParts; ++k) x.part[k] = hn::Set(RealTag(), k);
  }
  void run() {
    auto y = x;
    for (int round = 0; round < kRounds; ++round) y = fma(y, 0.5, 1);
    x = y;
  }
};

struct NoiseLoop {
  static constexpr int kParticles = 20;
  ChainGroup groups[Wide::kLanes / kGroupSize];
  Noise<Plane> noise;

  NoiseLoop() : noise(kParticles) {
    for (ChainGroup& group : groups) group.stream = make_stream({1});
  }
  void run() { noise.advance(groups, 1, true); }
};

/// The Padé terms at each particle's proposed position.
struct PairLoop {
  Site<Plane> site;
  Positions<Plane> x;
  PadeFactor<Plane> jastrow;

  explicit PairLoop(const System& system)
      : site{1, 0, Plane::zero()}, x(system.particles), jastrow(*model_of(system), {}) {
    const ChainGroup group = start_group(system, {}, 1, 0);
    for (std::size_t k = 0; k < group.positions.size(); ++k)
      x[k / 2][k % 2] = group.positions[k][0];
    jastrow.reset(x);
  }
  void run() {
    site = {1, 0, Plane::zero()};
    for (std::size_t i = 0; i < x.size(); ++i)
      jastrow.at_proposal(x, static_cast<int>(i), x[i], site);
  }
};

/// A sweep of updates that leave the unit matrix as it is.
struct InverseLoop {
  SlaterInverse<Wide> inverse;
  std::vector<Wide> rows;

  explicit InverseLoop(int n) : inverse(n), rows(static_cast<std::size_t>(2) * n) {
    rows[n] = 1;
    inverse.rebuild(
        nullptr, [&](int i) { return &rows[n - i]; }, [](const Wide& /*pivot*/) {});
  }
  void run() {
    const int n = inverse.size();
    for (int i = 0; i < n; ++i) inverse.replace({1, Wide(1) > 0, &rows[n - i], i});
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();

std::vector<driftwalk::HotLoop> driftwalk::DRIFTWALK_ISA::hot_loops() {
  const auto runner = [](auto* loop) {
    return [owner = std::shared_ptr<std::decay_t<decltype(*loop)>>(loop)] { owner->run(); };
  };
  constexpr double kLanes = Wide::kLanes;
  std::vector<HotLoop> loops{
      {"peak/fma", 12.0 * kNativeLanes * PeakLoop::kRounds, runner(new PeakLoop)},
      {"noise/move", kLanes * NoiseLoop::kParticles, runner(new NoiseLoop)}};
  for (const int n : {20, 56, 168, 440, 1000}) {
    System system;
    system.particles = n;
    const int half = n / 2;
    if (n <= 168)
      loops.push_back(
          {"pade/pair/" + std::to_string(n), kLanes * n * (n - 1), runner(new PairLoop(system))});
    loops.push_back({"inverse/fma/" + std::to_string(n), kLanes * 2 * half * half * (half - 1),
                     runner(new InverseLoop(half))});
  }
  return loops;
}
