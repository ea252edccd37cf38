#include "text/values.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <random>

#include "refusal.hpp"
#include "text/suggest.hpp"

namespace driftwalk {
namespace {

using testing::HasSubstr;

template <class Parser>
std::string value_refusal(Parser parse, std::string_view text) {
  return refusal([&] { parse(text, "--x"); });
}

TEST(Values, RealSpellings) {
  EXPECT_EQ(parse_real(" +1\u00A0", "x"), 1.0);
  EXPECT_EQ(parse_real(".5", "x"), 0.5);
  EXPECT_EQ(parse_real("1.0D-3", "x"), 1e-3);
  EXPECT_EQ(parse_real("\u22122.5e\u22121", "x"), -0.25);
  EXPECT_EQ(parse_real("1e-999", "x"), 0.0);
}

TEST(Values, RealRefusals) {
  for (const char* text : {"0x10", "1.5x", "1e", ".", "+-1", "1 2", "1.2.3"}) {
    EXPECT_THAT(value_refusal(parse_real, text),
                testing::StartsWith(fmt::format("--x: '{}' is not a number; write", text)));
  }
  EXPECT_THAT(value_refusal(parse_real, ""), HasSubstr("empty"));
  EXPECT_THAT(value_refusal(parse_real, "NaN"), HasSubstr("not finite"));
  EXPECT_THAT(value_refusal(parse_real, "-inf"), HasSubstr("not finite"));
  EXPECT_THAT(value_refusal(parse_real, "1e309"), HasSubstr("too large"));
  EXPECT_THAT(value_refusal(parse_real, "0,5"), HasSubstr("decimal point"));
}

TEST(Values, WholeNumbersAreExact) {
  EXPECT_EQ(parse_count("2.5e6", "x"), 2'500'000U);
  EXPECT_EQ(parse_count("6.0", "x"), 6U);
  EXPECT_EQ(parse_count("1D6", "x"), 1'000'000U);
  EXPECT_EQ(parse_count("0e99", "x"), 0U);
  EXPECT_EQ(parse_count("1.8446744073709551615e19", "x"), UINT64_MAX);
  EXPECT_EQ(parse_integer("-9223372036854775808", "x"), INT64_MIN);
  EXPECT_THAT(value_refusal(parse_count, "18446744073709551616"), HasSubstr("too large"));
  EXPECT_THAT(value_refusal(parse_count, "1e99999999999999999999"), HasSubstr("too large"));
  EXPECT_THAT(value_refusal(parse_count, "-1"), HasSubstr("negative"));
  EXPECT_THAT(value_refusal(parse_count, "1.00000000000000000001"), HasSubstr("not a whole"));
  EXPECT_THAT(value_refusal(parse_integer, "9223372036854775808"), HasSubstr("out of range"));
}

TEST(Values, RandomBitsRoundTrip) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 5000; ++i) {
    const std::uint64_t bits = random();
    ASSERT_EQ(parse_count(fmt::format("{}.0", bits), "x"), bits);
    const auto integer = static_cast<std::int64_t>(bits);
    ASSERT_EQ(parse_integer(fmt::format("{}0e-1", integer), "x"), integer);
    const auto real = std::bit_cast<double>(bits);
    if (!std::isfinite(real)) continue;
    std::string fortran = fmt::format("{:+.16e}", real);
    std::replace(fortran.begin(), fortran.end(), 'e', 'D');
    ASSERT_EQ(parse_real(fortran, "x"), real);
    ASSERT_EQ(parse_real(fmt::format("{}", real), "x"), real);
  }
}

TEST(Values, Fractions) {
  EXPECT_EQ(parse_real("1/3", "x"), 1.0 / 3);
  EXPECT_EQ(parse_real("-1.5 / 1e1", "x"), -0.15);
  for (const char* text : {"1/0", "0/0", "1/", "/3", "1/2/3", "1 1/2", "1e300/1e-300"})
    EXPECT_THAT(value_refusal(parse_real, text), HasSubstr("is not a number")) << text;
}

TEST(Values, Flags) {
  for (const char* text : {"TRUE", "Yes", "on", "1"}) EXPECT_TRUE(parse_flag(text, "x"));
  for (const char* text : {"False", "NO", "off", "0"}) EXPECT_FALSE(parse_flag(text, "x"));
  for (const char* text : {"", "2"})
    EXPECT_THAT(value_refusal(parse_flag, text), HasSubstr("yes/no"));
}

TEST(Values, Durations) {
  EXPECT_EQ(parse_duration("1.5", "x"), 1.5);
  EXPECT_EQ(parse_duration("90:30", "x"), 90 * 60 + 30);
  EXPECT_EQ(parse_duration("48:00:01", "x"), 48 * 3600 + 1);
  EXPECT_EQ(parse_duration("2-03:04:05", "x"), 2 * 86400 + 3 * 3600 + 4 * 60 + 5);
  for (const char* text :
       {"1.5h", "90m", "90 min", "1h30m", "1 Hour 30 minutes", "5400s", ".0625d"})
    EXPECT_EQ(parse_duration(text, "x"), 5400) << text;
  for (const char* text : {"", "-1", "1:60", "1:", "-1:00:00", "1-24:00:00", "1-02:03", "1:2:3:4",
                           "h", "-2h", "1h30", "5ms", "2 months", "1m1h", "1h1h"}) {
    EXPECT_THAT(value_refusal(parse_duration, text), HasSubstr("HH:MM:SS")) << text;
  }
}

TEST(Strings, TrimSplitAndPrint) {
  EXPECT_EQ(trim("\uFEFF \u00E0\u00A0\t\x1A"), "\u00E0");
  EXPECT_EQ(lower_case("AbZ\u00C5"), "abz\u00C5");
  EXPECT_THAT(split(" a, b ,", ','), testing::ElementsAre("a", "b", ""));
  EXPECT_EQ(printable("\x1B[0m\xFF\u00E5\n"), "\\x1b[0m\\xff\u00E5\\x0a");
  EXPECT_EQ(printable(std::string(5000, 'x')), std::string(200, 'x') + "...");
}

TEST(Suggest, NearMissesOnly) {
  const std::vector<std::string> names = {"steps", "seed", "omega", "particles"};
  EXPECT_EQ(nearest_name("setps", names), "steps");
  EXPECT_EQ(nearest_name("OMGEA", names), "omega");
  EXPECT_EQ(nearest_name("part", names), "particles");
  EXPECT_EQ(nearest_name("banana", names), std::nullopt);
  EXPECT_EQ(nearest_name("", names), std::nullopt);
}

}  // namespace
}  // namespace driftwalk
