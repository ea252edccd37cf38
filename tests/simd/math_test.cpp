#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <set>

#include "simd/probes.hpp"

namespace driftwalk {
namespace {

class Simd : public ::testing::TestWithParam<std::string> {
 protected:
  static SimdProbes probes() {
#ifdef DRIFTWALK_HAS_avx512
    if (GetParam() == "avx512") return avx512::simd_probes();
#endif
#ifdef DRIFTWALK_HAS_avx2
    if (GetParam() == "avx2") return avx2::simd_probes();
#endif
#ifdef DRIFTWALK_HAS_portable
    if (GetParam() == "portable") return portable::simd_probes();
#endif
    return {};
  }

  /// The worst error over arguments(u) for uniform u, in units of `unit(truth)`.
  static double worst_error(SimdProbes::Function function,
                            const std::function<double(double)>& argument,
                            const std::function<long double(long double)>& truth,
                            bool in_ulp = true) {
    std::mt19937_64 generator(1);
    double worst = 0;
    for (int trial = 0; trial < 20000; ++trial) {
      Lanes x;
      for (double& value : x) value = argument(draw_uniform(generator));
      const Lanes y = probes().apply(function, x);
      for (int l = 0; l < kGroupSize; ++l) {
        const long double exact = truth(x[l]);
        const long double unit = in_ulp ? std::ldexp(1.0L, std::ilogb(exact) - 52) : 1;
        const auto error = static_cast<double>(std::abs(y[l] - exact) / unit);
        if (!(error <= worst)) worst = error;
      }
    }
    return worst;
  }
};

TEST_P(Simd, ElementaryFunctionsKeepTheirStatedErrors) {
  const auto wide = [](double u) { return std::exp(1400 * (u - 0.5)); };
  const auto log = [](long double x) { return std::log(x); };
  const auto same = [](double u) { return u; };
  const auto angle = [](long double u) { return 2 * std::numbers::pi_v<long double> * (u - 0.5); };
  EXPECT_LE(
      worst_error(SimdProbes::inverse_sqrt, wide, [](long double x) { return 1 / std::sqrt(x); }),
      2);
  EXPECT_LE(worst_error(SimdProbes::root, wide, [](long double x) { return std::sqrt(x); }), 5);
  for (const double range : {1.0, 1400.0}) {
    EXPECT_LE(worst_error(
                  SimdProbes::exp, [&](double u) { return range * (u - 0.5); },
                  [](long double x) { return std::exp(x); }),
              3);
  }
  EXPECT_LE(worst_error(SimdProbes::log, wide, log), 4);
  EXPECT_LE(worst_error(
                SimdProbes::log, [](double u) { return 2 * u; }, log),
            4);
  EXPECT_LE(worst_error(
                SimdProbes::cos, same, [&](long double u) { return std::cos(angle(u)); }, false),
            2e-15);
  EXPECT_LE(worst_error(
                SimdProbes::sin, same, [&](long double u) { return std::sin(angle(u)); }, false),
            2e-15);
}

TEST_P(Simd, RoughFunctionsKeepTheirStatedErrors) {
  std::mt19937_64 generator(1);
  for (int trial = 0; trial < 20000; ++trial) {
    Lanes x;
    for (double& value : x) value = 700 * draw_uniform(generator);
    const Lanes roots = probes().apply(SimdProbes::float_root, x);
    for (int l = 0; l < kGroupSize; ++l) ASSERT_EQ(roots[l], std::sqrt(static_cast<float>(x[l])));
    const Lanes inverses = probes().apply(SimdProbes::twice_inverse_sqrt, x);
    for (int l = 0; l < kGroupSize; ++l)
      ASSERT_NEAR(inverses[l] * std::sqrt(1.0 * static_cast<float>(x[l])) / 2, 1, 3 * 0x1p-23);
    Lanes powers;
    for (int l = 0; l < kGroupSize; ++l) powers[l] = std::exp(x[l] = x[l] / 4.1 - 85);
    const Lanes logarithms = probes().apply(SimdProbes::rough_log, powers);
    for (int l = 0; l < kGroupSize; ++l) ASSERT_NEAR(logarithms[l], x[l], 3e-5);
  }
  const Lanes ends =
      probes().apply(SimdProbes::rough_log, {0, 1e-42, -0.0, 1e-300, HUGE_VAL, 1e300, NAN, -NAN});
  for (int l = 0; l < kGroupSize; ++l) EXPECT_NEAR(ends[l], l < 4 ? -88 : 89, 1);
}

TEST_P(Simd, TwisterEqualsTheStandardOneWordForWord) {
  const StreamKey key{0x123456789abcdef, Purpose::moves, (std::uint64_t{1} << 40) + 3};
  std::mt19937_64 standard = make_generator(key);
  for (const std::uint64_t word : probes().words(make_stream(key), 40)) ASSERT_EQ(word, standard());
}

TEST_P(Simd, UniformsContinueAcrossCallsOfAnyLength) {
  std::mt19937_64 standard = make_generator({5});
  RandomStream stream = make_stream({5});
  for (int rows = 1; rows < 90; ++rows) {
    for (const double u : probes().uniforms(stream, rows)) ASSERT_EQ(u, draw_uniform(standard));
  }
}

TEST_P(Simd, NormalsPassAKolmogorovSmirnovTest) {
  std::vector<double> x = probes().normals(make_stream({9}), 50001);
  std::sort(x.begin(), x.end());
  double distance = 0;
  for (std::size_t k = 0; k < x.size(); ++k) {
    distance =
        std::max(distance, std::abs(std::erfc(-x[k] / std::sqrt(2)) / 2 - (k + 0.5) / x.size()));
  }
  EXPECT_LT(distance * std::sqrt(x.size()), 2.3);  // exceeded with probability 5e-5
}

INSTANTIATE_TEST_SUITE_P(EverySet, Simd, ::testing::ValuesIn(instruction_sets()));

TEST(Streams, NeighbouringKeysShareNoWords) {
  std::set<std::uint64_t> seen;
  for (const std::uint64_t seed : {7ULL, 8ULL, 7 + (1ULL << 32), 7 + (1ULL << 63)}) {
    for (const std::uint64_t index : {0ULL, 1ULL, 1ULL << 32}) {
      for (const Purpose purpose : {Purpose::start, Purpose::moves, Purpose::diffusion}) {
        std::mt19937_64 generator = make_generator({seed, purpose, index});
        for (int k = 0; k < 400; ++k) ASSERT_TRUE(seen.insert(generator()).second);
      }
    }
  }
}

}  // namespace
}  // namespace driftwalk
