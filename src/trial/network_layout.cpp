#include "trial/network_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "trial/many_body_terms.hpp"

namespace driftwalk {

std::vector<WeightBlock> weight_blocks(const Model& model) {
  std::vector<WeightBlock> blocks;
  const auto add = [&](const std::string& name, int rows, double size) {
    blocks.push_back(
        {name, blocks.empty() ? 0 : blocks.back().first_row + blocks.back().rows, rows, size});
  };
  // A low power reaches many partners, and a high one acts where the separation is short.
  const auto add_pairs = [&](const std::string& layer, int kinds, double size) {
    constexpr const char* kKinds[] = {"ss", "sv", "vv", "vs"};
    for (const char* partners : {"like", "unlike"}) {
      for (int kind = 0; kind < kinds; ++kind) {
        for (const int k : kBasisPowers) {
          add(fmt::format("{} {} {} {}", layer, partners, kKinds[kind], k), 1,
              size * k / 16 * (kind % 2 == 1 ? 1 + k / 4.0 : 1));
        }
      }
    }
  };
  add("exponent", 1, 0.03);
  add("shift", 1, 0.01);
  add_pairs("embedding", 2, 0.4);
  for (int layer = 1; layer <= kNodeLayers; ++layer) {
    for (const char* matrix : {"mix", "scalars", "dots", "gate"})
      add(fmt::format("node{} {}", layer, matrix), kChannels, 0.2);
    add(fmt::format("node{} bias", layer), 1, 0.3);
  }
  for (int layer = 1; layer <= kMessageLayers; ++layer)
    add_pairs(fmt::format("message{}", layer), 4, 0.2);
  const FeatureSet set(model);
  for (std::size_t f = 0; f < set.own_scalars.size(); ++f)
    add("scalar " + set.scalars[f].name, 1, 0.5);
  for (std::size_t f = 0; f < set.own_vectors.size(); ++f)
    add("vector " + set.vectors[f].name, 1, 0.5);
  return blocks;
}

std::size_t weight_count(const Model& model) {
  const FeatureSet set(model);
  return kChannels * (network_rows::kOwnFeatures + set.own_scalars.size() + set.own_vectors.size());
}

/// Uniform, from the generator's words alone, so that every standard library gives the same.
std::vector<float> random_weights(const Model& model) {
  std::mt19937_64 generator(kNetworkForm);
  std::vector<float> weights;
  for (const WeightBlock& block : weight_blocks(model)) {
    for (int k = 0; k < block.rows * kChannels; ++k) {
      const double uniform = static_cast<double>(generator() >> 11) * 0x1p-52 - 1;
      weights.push_back(static_cast<float>(std::sqrt(3.0) * block.size * uniform));
    }
  }
  return weights;
}

std::vector<float> weights_of(const Model& model, const TrialFunction& trial) {
  return trial.weights.empty() ? with_zero_outputs(random_weights(model)) : trial.weights;
}

std::vector<float> with_zero_outputs(std::vector<float> weights) {
  std::fill_n(weights.begin(), network_rows::kEmbedding * kChannels, 0.0F);
  return weights;
}

std::vector<float> carried_weights(const Model& similar, const std::vector<float>& weights,
                                   const Model& model) {
  const std::vector<WeightBlock> known = weight_blocks(similar);
  std::vector<float> carried = with_zero_outputs(random_weights(model));
  for (const WeightBlock& block : weight_blocks(model)) {
    const auto source = std::ranges::find(known, block.name, &WeightBlock::name);
    if (source == known.end()) continue;
    std::copy_n(weights.begin() + source->first_row * kChannels, block.rows * kChannels,
                carried.begin() + block.first_row * kChannels);
  }
  return carried;
}

TrialFunction without_network(TrialFunction trial) {
  trial.network = false;
  trial.weights.clear();
  return trial;
}

}  // namespace driftwalk
