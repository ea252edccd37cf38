// Compiled once per instruction set.

#include "benchmarks/loops.hpp"

#include <memory>

#include "driftwalk/chains.hpp"
#include "hamiltonian/periodic/ewald_sum.hpp"
#include "model/box.hpp"
#include "random/noise.hpp"
#include "sampling/kernel.hpp"
#include "trial/defaults.hpp"
#include "trial/network_layout.hpp"
#include "wavefunction/fermion/slater_inverse.hpp"
#include "wavefunction/jastrow/pade.hpp"
#include "wavefunction/network_part.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

using Plane = PackedPoint<2, kNativeLanes == kGroupSize ? 2 * kGroupSize : kGroupSize>;
using Wide = Plane::Real;

template <class Point>
Positions<Point> starting_positions(const System& system) {
  const ChainGroup group = start_group(system, default_trial(system), 1, 0);
  Positions<Point> x(system.particles);
  for (std::size_t k = 0; k < group.positions.size(); ++k)
    x[k / Point::kDim][k % Point::kDim] = group.positions[k][0];
  return x;
}

/// Independent multiply-adds in registers: the processor's limit.
struct PeakLoop {
  static constexpr int kRounds = 1000;
  Pack<12 * kNativeLanes> x;
  double items = 12.0 * kNativeLanes * kRounds;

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
  double items = Wide::kLanes * kParticles;

  NoiseLoop() : noise(kParticles) {
    for (ChainGroup& group : groups) group.stream = make_stream({1});
  }
  void run() { noise.advance(groups, 1, true); }
};

/// The Padé terms at each particle's proposed position.
struct PairLoop {
  Site<Plane> site;
  Positions<Plane> x;
  Factors<Plane> jastrow;
  double items;

  explicit PairLoop(int n)
      : site{1, 0, Plane::zero()},
        x(starting_positions<Plane>({.particles = n})),
        items(Wide::kLanes * n * (n - 1.0)) {
    Pade::add_factors(*model_of({.particles = n}), {}, jastrow);
    jastrow[0]->reset(x);
  }
  void run() {
    site = {1, 0, Plane::zero()};
    for (std::size_t i = 0; i < x.size(); ++i)
      jastrow[0]->at_proposal(x, static_cast<int>(i), x[i], site);
  }
};

/// A sweep of updates that leave the unit matrix as it is.
struct InverseLoop {
  SlaterInverse<Wide> inverse;
  std::vector<Wide> rows;
  double items;

  explicit InverseLoop(int electrons) : inverse(electrons / 2), rows(electrons) {
    const int n = inverse.size();
    items = Wide::kLanes * 2.0 * n * n * (n - 1);
    rows[n] = 1;
    inverse.rebuild(
        nullptr, [&](int i) { return &rows[n - i]; }, [](const Wide& /*pivot*/) {});
  }
  void run() {
    const int n = inverse.size();
    for (int i = 0; i < n; ++i) inverse.replace({1, Wide(1) > 0, &rows[n - i], i});
  }
};

/// The square products of backflow in 2D, whose rows are the coordinates.
struct ProductLoop {
  Table<Pack<kGroupSize>> factor, product;
  int size;
  double items;

  explicit ProductLoop(int n)
      : factor(2 * n, 2 * n), product(factor), size(2 * n), items(std::pow(size, 3) * kGroupSize) {}
  void run() {
    multiply(factor.view(), factor.view().transposed(), product.view(), {size, size, size});
  }
};

/// The waves of the electron gas. Only their sums over the particles count, two multiply-adds each.
struct EwaldLoop {
  Pack<kGroupSize> energy;
  ModelPtr model;
  EwaldSum<3> sum;
  Positions<GroupPoint<3>> x;
  double items;

  explicit EwaldLoop(int n)
      : model(model_of({.confinement = "periodic",
                        .particles = n,
                        .dim = 3,
                        .parameters = {{"cell", {9, 0, 0, 0, 9, 0, 0, 0, 9}}}})),
        sum(box_of(*model).cell, box_of(*model).ewald, n),
        x(starting_positions<GroupPoint<3>>(*model)),
        items(2.0 * kGroupSize * n * static_cast<double>(box_of(*model).ewald.waves.size())) {}
  void run() { energy = sum.of_waves(x); }
};

/// The network with its Laplacian. Only the matrix products of the latter count.
struct NetworkLoop {
  std::unique_ptr<NetworkPart<GroupPoint<2>>> network;
  Positions<GroupPoint<2>> x;
  double items;

  explicit NetworkLoop(int n)
      : x(starting_positions<GroupPoint<2>>({.particles = n})),
        items(1.0 * kGroupSize * kChannels * n * (2 * n + 1) *
              (kNodeLayers * 5 * kChannels + kMessageLayers * 7 * n)) {
    const ModelPtr model = model_of({.particles = n});
    TrialFunction trial;
    trial.backflow = trial.network = true;
    trial.weights = random_weights(*model);
    network = make_network<GroupPoint<2>>(*model, trial);
  }
  void run() {
    x[0][0] = -x[0][0];  // it would skip chains that have not moved
    network->evaluate(x, true);
  }
};

/// The products of the samples in a step of the network's search.
struct GramLoop {
  static constexpr int kSamples = 256, kWeights = 5300;
  SlopeMatrix slopes{kSamples, kWeights};
  std::vector<double> products = std::vector<double>(std::size_t{kSamples} * kSamples);
  double items = 0.5 * kSamples * (kSamples + 1) * kWeights;

  void run() { add_gram(slopes, 0, 1, products); }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();

namespace {

template <class Loop>
driftwalk::HotLoop loop_of(std::string name, auto... size) {
  (name.append("/").append(std::to_string(size)), ...);
  return {name, [=] {
            const std::shared_ptr<Loop> loop(new Loop(size...));
            return driftwalk::ReadyLoop{loop->items, [loop] { loop->run(); }};
          }};
}

}  // namespace

std::vector<driftwalk::HotLoop> driftwalk::DRIFTWALK_ISA::hot_loops() {
  std::vector<HotLoop> loops{loop_of<PeakLoop>("peak/fma"), loop_of<NoiseLoop>("noise/move"),
                             loop_of<GramLoop>("search/fma32")};
  for (const int n : {20, 56, 168, 440, 1000}) {
    loops.push_back(loop_of<PairLoop>("pade/pair", n));
    loops.push_back(loop_of<InverseLoop>("inverse/fma", n));
  }
  for (const int n : {6, 12, 20}) {
    loops.push_back(loop_of<ProductLoop>("backflow/fma", n));
    loops.push_back(loop_of<NetworkLoop>("network/fma32", n));
  }
  for (const int n : {14, 54, 246}) loops.push_back(loop_of<EwaldLoop>("ewald/fma", n));
  return loops;
}
