// Google Benchmark cases for the hot loops and for whole sweeps, on every instruction set.

#include <benchmark/benchmark.h>

#include "benchmarks/loops.hpp"
#include "methods/ensemble.hpp"

namespace driftwalk {
namespace {

std::vector<HotLoop> loops_of(const std::string& simd) {
#ifdef DRIFTWALK_HAS_avx512
  if (simd == "avx512") return avx512::hot_loops();
#endif
#ifdef DRIFTWALK_HAS_avx2
  if (simd == "avx2") return avx2::hot_loops();
#endif
#ifdef DRIFTWALK_HAS_portable
  if (simd == "portable") return portable::hot_loops();
#endif
  return {};
}

ReadyLoop sweeps_of(int particles, const std::string& simd) {
  constexpr int kSweeps = 32;
  System system;
  system.particles = particles;
  const TrialFunction trial = default_trial(system);
  std::vector<ChainGroup> groups(groups_at_once(system));
  for (std::size_t g = 0; g < groups.size(); ++g) groups[g] = start_group(system, trial, 1, g);
  const auto engine = std::make_shared<Engine>(system, trial, simd);
  return {1.0 * kSweeps * kGroupSize * groups.size(), [=]() mutable {
            Recorder unrecorded;
            engine->sample(groups, {}, {kSweeps, kSweeps}, unrecorded);
          }};
}

}  // namespace
}  // namespace driftwalk

int main(int argc, char** argv) {
  using namespace driftwalk;
  for (const std::string& simd : instruction_sets()) {
    std::vector<HotLoop> loops = loops_of(simd);
    for (const int particles : {2, 6, 12, 20, 56}) {
      loops.push_back({"sweep/sample/" + std::to_string(particles),
                       [=] { return sweeps_of(particles, simd); }});
    }
    for (const HotLoop& loop : loops) {
      benchmark::RegisterBenchmark(
          (simd + "/" + loop.name).c_str(), [loop](benchmark::State& state) {
            const auto [items, run] = loop.prepare();
            while (state.KeepRunning()) run();
            state.SetItemsProcessed(static_cast<std::int64_t>(items * state.iterations()));
          });
    }
  }
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
