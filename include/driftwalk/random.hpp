#pragma once

#include <array>
#include <cstdint>
#include <random>

namespace driftwalk {

/// Every use of random numbers. Streams of different purposes are unrelated.
enum class Purpose : std::uint32_t { start = 1, moves = 2, branching = 3, diffusion = 4 };

/// Names one stream. All bits of every field reach the generator's state.
struct StreamKey {
  std::uint64_t seed = 0;
  Purpose purpose = Purpose::moves;
  std::uint64_t index = 0;   ///< group of chains; batch of generations for Purpose::branching
  std::uint32_t series = 0;  ///< tells apart the populations of a time-step study
};

/// The state of an mt19937_64, as plain data for the vectorised generator.
struct RandomStream {
  static constexpr int kWords = 312;
  alignas(64) std::array<std::uint64_t, kWords> words{};
  int position = kWords;  ///< of the next word; a multiple of kGroupSize
};

/// The two forms of a key's stream give the same words.
RandomStream make_stream(const StreamKey& key);
std::mt19937_64 make_generator(const StreamKey& key);

/// A uniform number in (0, 1), and a standard normal one. Unlike the standard distributions they
/// hide no state and are the same with every standard library.
double draw_uniform(std::mt19937_64& generator);
double draw_normal(std::mt19937_64& generator);

}  // namespace driftwalk
