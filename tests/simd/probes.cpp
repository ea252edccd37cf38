// Compiled once per instruction set.

#include "simd/probes.hpp"

#include "random/noise.hpp"
#include "simd/precision.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

Lanes probe_function(SimdProbes::Function function, const Lanes& values) {
  const auto x = Pack<kGroupSize>::load(values.data());
  const Pack<kGroupSize> results[] = {inverse_sqrt(x),
                                      root(x),
                                      exp(x),
                                      log(x),
                                      direction(x).cos,
                                      direction(x).sin,
                                      as<double>(rough_log(as<float>(x))),
                                      as<double>(root(as<float>(x))),
                                      as<double>(twice_inverse_sqrt(as<float>(x)))};
  Lanes result;
  results[function].store(result.data());
  return result;
}

std::vector<std::uint64_t> probe_words(RandomStream stream, int states) {
  std::vector<std::uint64_t> words(static_cast<std::size_t>(states) * RandomStream::kWords);
  for (std::size_t k = 0; k < words.size(); k += kNativeLanes) {
    if (k % RandomStream::kWords == 0) twist(stream);
    hn::StoreU(tempered(&stream.words[k % RandomStream::kWords]), WordTag(), &words[k]);
  }
  return words;
}

std::vector<double> probe_uniforms(RandomStream& stream, int rows) {
  std::vector<double> values(static_cast<std::size_t>(rows) * kGroupSize);
  draw_uniforms(stream, rows, values.data(), kGroupSize);
  return values;
}

std::vector<double> probe_normals(const RandomStream& stream, int particles) {
  Noise<PackedPoint<1, kGroupSize>> noise(particles);
  ChainGroup group;
  group.stream = stream;
  noise.advance(&group, 1, true);
  std::vector<double> values(static_cast<std::size_t>(particles) * kGroupSize);
  for (int i = 0; i < particles; ++i) noise.vector(i)[0].store(&values[i * kGroupSize]);
  return values;
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();

driftwalk::SimdProbes driftwalk::DRIFTWALK_ISA::simd_probes() {
  return {probe_function, probe_words, probe_uniforms, probe_normals};
}
