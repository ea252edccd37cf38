#pragma once

// The weights of the neural network (docs/network.md): their order, sizes and start.
//
// The constants here, the order, and the features of trial/many_body_terms.hpp give stored weights
// their meaning. Changing any of them needs a new kNetworkForm.

#include <array>
#include <string>
#include <vector>

#include "model/model.hpp"

namespace driftwalk {

inline constexpr int kNetworkForm = 1;
inline constexpr int kMaxNetworkParticles = 100;

inline constexpr int kChannels = 16;  ///< scalars, and vectors, of a particle
inline constexpr int kMessageLayers = 2;
inline constexpr int kNodeLayers = kMessageLayers + 1;

/// Pairs enter through w^k (1 + k - k w), with w = 1/(1 + r). None has a slope at r = 0.
inline constexpr int kBasisSize = 6;
inline constexpr std::array<int, kBasisSize> kBasisPowers{2, 3, 5, 8, 13, 21};

/// Weights come in rows of kChannels. These are the first rows of each block, within its layer.
namespace network_rows {

/// A pair layer has this for like partners, and then again for unlike ones.
enum Pair : int {
  kScalarToScalar = 0,
  kScalarToVector = kBasisSize,
  kOfEmbedding = 2 * kBasisSize,  ///< its size
  kVectorToVector = 2 * kBasisSize,
  kVectorToScalar = 3 * kBasisSize,
  kOfMessage = 4 * kBasisSize
};

/// Row k of a matrix is what input k adds to each output.
enum Node : int {
  kVectorMix = 0,
  kFromScalars = kChannels,
  kFromDots = 2 * kChannels,
  kGate = 3 * kChannels,
  kBias = 4 * kChannels,
  kOfNode
};

inline constexpr int kExponent = 0;
inline constexpr int kShift = 1;
inline constexpr int kEmbedding = 2;
constexpr int node(int layer) { return kEmbedding + 2 * kOfEmbedding + layer * kOfNode; }
constexpr int message(int layer) { return node(kNodeLayers) + layer * 2 * kOfMessage; }
/// A row for each scalar feature of a particle's own position, then for each vector one.
inline constexpr int kOwnFeatures = message(kMessageLayers);

}  // namespace network_rows

struct WeightBlock {
  std::string name;
  int first_row;
  int rows;
  double size;  ///< of its weights at the start, and the unit of their steps in a search
};

/// In order, and without gaps.
std::vector<WeightBlock> weight_blocks(const Model& model);
std::size_t weight_count(const Model& model);

/// Always the same ones, of their blocks' sizes.
std::vector<float> random_weights(const Model& model);

/// The trial function's own, or if it has none yet, those that a search starts from.
std::vector<float> weights_of(const Model& model, const TrialFunction& trial);

/// With these, the network changes nothing.
std::vector<float> with_zero_outputs(std::vector<float> weights);

/// The weights of a `similar` system, for this one. Features that are new start afresh.
std::vector<float> carried_weights(const Model& similar, const std::vector<float>& weights,
                                   const Model& model);

TrialFunction without_network(TrialFunction trial);

}  // namespace driftwalk
