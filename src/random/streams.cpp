#include <cmath>
#include <numbers>

#include "driftwalk/random.hpp"

namespace driftwalk {
namespace {

// std::seed_seq keeps 32 bits of each entry.
std::seed_seq seed_sequence(const StreamKey& key) {
  const auto low = [](std::uint64_t word) { return static_cast<std::uint32_t>(word); };
  return {low(key.seed),  low(key.seed >> 32),  static_cast<std::uint32_t>(key.purpose),
          low(key.index), low(key.index >> 32), key.series};
}

}  // namespace

RandomStream make_stream(const StreamKey& key) {
  std::array<std::uint32_t, std::size_t{2} * RandomStream::kWords> halves{};
  seed_sequence(key).generate(halves.begin(), halves.end());
  RandomStream stream;
  for (std::size_t i = 0; i < stream.words.size(); ++i) {
    stream.words[i] = halves[2 * i] | std::uint64_t{halves[2 * i + 1]} << 32;
  }
  return stream;
}

std::mt19937_64 make_generator(const StreamKey& key) {
  std::seed_seq sequence = seed_sequence(key);
  return std::mt19937_64(sequence);
}

double draw_uniform(std::mt19937_64& generator) {
  return (static_cast<double>(generator() >> 12) + 0.5) * 0x1p-52;
}

double draw_normal(std::mt19937_64& generator) {
  const double radius = std::sqrt(-2 * std::log(draw_uniform(generator)));
  return radius * std::cos(2 * std::numbers::pi * draw_uniform(generator));
}

}  // namespace driftwalk
