#include "text/column.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <random>
#include <sstream>

#include "refusal.hpp"

namespace driftwalk {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::vector<double> column_values(const std::string& text, const std::string& column = "",
                                  std::uint64_t skip = 0) {
  std::istringstream stream(text);
  std::vector<double> values;
  read_column(stream, "e.dat", {column, skip},
              [&](const TextSample& sample) { values.push_back(sample.value); });
  return values;
}

TEST(Column, LoneColumnInManyForms) {
  for (const char* text :
       {"1.5\n-2.25", "Run 5\n\n1.5 # first\n% a\n; b\n! c\n-2.25\n",
        "Local energy\n-----\n1.5\n-2.25", "1.5,\n-2.25,", "\"1,5\"\n\"-2,25\"",
        "energy\n1,5\n-2,25", "1,5;\n-2,25;", "  0.15D+01\n \u22122.25", "```\n1.5\n-2.25\n```"}) {
    EXPECT_THAT(column_values(text), ElementsAre(1.5, -2.25)) << text;
  }
  EXPECT_THAT(column_values("1,5\n2,05"), ElementsAre(1.5, 2.05));
}

TEST(Column, TablesByNameAndNumber) {
  for (const char* text :
       {"# step energy\n1 1.5\n2\t -2.25", "Title, with, commas\nstep,Energy\n1, 1.5\n,\n2, -2.25",
        "step;energy;\n1;1,5;\n2;-2,25;", "step\tenergy\n1\t1,5\n2\t-2,25",
        "step energy\n- Ha\n1 1,5\n2 -2,25", "\"a, b\",\"energy\"\n\"x, y\",\"1.5\"\nz,-2.25",
        ";energy\n;1,5\n;-2,25", "step,energy,note\n1,1.5,\n2,-2.25,",
        "# energy trace here\n# step, energy, error\n1 1.5 nan\n2 -2.25 0.1",
        "time,energy\n2024-01-01 12:00,1.5\n2024-01-01 12:01,-2.25"}) {
    EXPECT_THAT(column_values(text, "energy"), ElementsAre(1.5, -2.25)) << text;
    EXPECT_THAT(column_values(text, "2"), ElementsAre(1.5, -2.25)) << text;
  }
  EXPECT_THAT(column_values("1,5\n2,7", "2"), ElementsAre(5, 7));
  EXPECT_THAT(column_values("a,b\n1,5\n2,7", "a"), ElementsAre(1, 2));
}

TEST(Column, SkipCountsDataRows) {
  EXPECT_THAT(column_values("e\nnan\n# x\n2\n\n3\n4", "", 2), ElementsAre(3, 4));
  EXPECT_THAT(refusal([] { column_values("1\n2", "", 2); }), HasSubstr("skip fewer"));
}

TEST(Column, RefusalsNameLineAndCause) {
  struct Case {
    const char *text, *column, *message;
  };
  for (const Case& item : std::vector<Case>{
           {"", "", "e.dat: the file is empty"},
           {"a b\n", "", "no row of numbers"},
           {"a b\n1 2", "", "2 columns (1 a, 2 b); choose one with --column"},
           {"1 2", "3", "from 1 to 2"},
           {"1 2", "0", "from 1 to 2"},
           {"step energy\n1 2", "enregy", "did you mean --column 'energy'"},
           {"a a\n1 2", "a", "more than one"},
           {"nan\n1\n2", "", "e.dat line 1: 'nan' in column 1 is not finite"},
           {"1\n1e999", "", "line 2: '1e999' in column 1 is too large"},
           {"1\noops\n2", "", "2 tables have that column (1 from line 1, 2 from line 3)"},
           {"1\n#DIV/0!\n2", "", "line 2: '#DIV/0!'"},
           {"1\n\"\"\n2", "", "line 2"},
           {"1 2\n3\n4 5", "1", "line 2: '3' has 1 column(s)"},
           {"1 2\nmean 3\n3 4", "2", "line 2: 'mean 3' has text"},
           {"1,2.5,3\n1,,3\n1,2.5,3", "2", "line 2: '1,,3' has nothing in column 2"},
           {"1.5x\n2\n3", "", "line 1: '1.5x' may be a title"},
           {"e\nabout 1.5\n2\n3", "", "line 2: 'about 1.5' may be a title"},
           {"e\n\uFF11\n2\n3", "", "line 2"},
           {"Run 5\n1 2\n3 4", "2", "line 1: 'Run 5' may be a title"},
           {"1,5\n2,7", "", "two columns or have a decimal comma"},
           {"1,5\n2,7", "1", "two columns or have a decimal comma"},
           {"1\t1,234\n2\t5,678", "2", "thousands separator"},
           {"1;1,5\n2;1.234", "2", "line 2: '1.234' has '.'"},
           {"step,energy\n1,2,5\n2,2,7", "2", "names 2 columns but the rows have 3"}}) {
    EXPECT_THAT(refusal([&] { column_values(item.text, item.column); }), HasSubstr(item.message));
  }
}

TEST(Column, LongCommentBlockKeepsItsHeader) {
  std::string text;
  for (int i = 0; i < 100'000; ++i) text += "# a remark on this run\n";
  EXPECT_THAT(column_values(text + "# a b\n1 2", "b"), ElementsAre(2));
}

TEST(Column, RandomTablesRoundTrip) {
  std::mt19937_64 random(3);
  std::normal_distribution<double> normal(0, 100);
  const std::vector<std::string> delimiters = {",", ", ", " ", "   ", "\t", ";"};
  for (std::size_t trial = 0; trial < 120; ++trial) {
    const std::size_t style = trial % delimiters.size();
    const bool decimal_comma = style >= 2 && random() % 2 == 0;
    const std::size_t width = 2 + random() % 3;
    const std::size_t chosen = random() % width;
    std::string text;
    std::vector<double> expected;
    // The long tables go past the lines that settle the layout.
    for (std::size_t rows = trial < 12 ? 1500 : 1 + random() % 9; rows > 0; --rows) {
      for (std::size_t i = 0; i < width; ++i) {
        const double value = normal(random);
        std::string cell = fmt::format("{}", value);
        if (decimal_comma) std::replace(cell.begin(), cell.end(), '.', ',');
        text += cell;
        text += i + 1 < width ? delimiters[style] : "\r\n";
        if (i == chosen) expected.push_back(value);
      }
    }
    ASSERT_EQ(column_values(text, std::to_string(chosen + 1)), expected) << text.substr(0, 200);
  }
}

}  // namespace
}  // namespace driftwalk
