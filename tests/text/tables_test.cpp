// Tables as other programs write them. In each, the wanted column holds 1.5, -2.25 and 4.75.

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>
#include <sstream>

#include "refusal.hpp"
#include "text/column.hpp"

namespace driftwalk {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

struct TableRead : ColumnsRead {
  std::vector<double> numbers;
  std::vector<double> row_weights;
  std::vector<std::uint64_t> lines;
};

TableRead read_table(const std::string& text, const ColumnChoice& choice) {
  std::istringstream stream(text);
  TableRead read;
  static_cast<ColumnsRead&>(read) = read_column(stream, "t", choice, [&](const TextSample& sample) {
    read.numbers.push_back(sample.value);
    read.row_weights.push_back(sample.weight);
    read.lines.push_back(sample.line);
  });
  return read;
}

struct TableCase {
  std::string text;
  const char* column;
  const char* warning = nullptr;
};

void expect_tables(const std::vector<TableCase>& cases) {
  for (const TableCase& item : cases) {
    SCOPED_TRACE(item.text.substr(0, 300));
    TableRead read;
    EXPECT_NO_THROW(read = read_table(item.text, {item.column}));
    EXPECT_THAT(read.numbers, ElementsAre(1.5, -2.25, 4.75));
    if (item.warning == nullptr) {
      EXPECT_THAT(read.warnings, IsEmpty());
    } else {
      EXPECT_THAT(read.warnings, ElementsAre(HasSubstr(item.warning)));
    }
  }
}

const std::string kTwoWide = "0 1.5\n10 -2.25\n20 4.75\n";
const std::string kFourWide = "0 1.5 7.1 8.1\n10 -2.25 7.2 8.2\n20 4.75 7.3 8.3\n";

TEST(Tables, NamesAsProgramsWriteThem) {
  expect_tables({
      {"# gmx energy -f a\n@ s0 legend \"LJ (SR)\"\n@ s1 legend \"b\"\n@ s2 legend \"c\"\n" +
           kFourWide,
       "LJ (SR)"},
      {"@ xaxis label \"Time (ps)\"\n@ yaxis label \"RMSD (nm)\"\n@TYPE xy\n" + kTwoWide + "&\n",
       "rmsd"},
      {"@ legend string 0 \"Pressure\"\n" + kTwoWide, "Pressure"},
      {"#! FIELDS time phi b c\n#! SET min_phi -pi x\n" + kFourWide, "phi"},
      {"#! FIELDS time d\n0 1.5\n#! FIELDS time d\n0 -2.25\n1 4.75\n", "d"},
      {"\"e\" \"f\"\n\"1\" 1.5 9\n\"2\" -2.25 9\n\"3\" 4.75 9\n", "e"},
      {"\"e\",\"f\"\n\"a\",1.5,9\n\"b\",-2.25,9\n\"c\",4.75,9\n", "e"},
      {"\"\";\"e\"\n\"1\";1,5\n\"2\";-2,25\n\"3\";4,75\n", "e"},
      {"\te\n0\t1.5\n1\t-2.25\n2\t4.75\n", "e"},
      {"      e  f\n0  1.50  9\n1 -2.25  9\n2  4.75  9\n\n[3 rows x 2 columns]\n", "e"},
      {",0,1\n0,1.5,9\n1,-2.25,9\n2,4.75,9\n", "0"},
      {"3 2\nt,e\n0,1.5\n1,-2.25\n2,4.75\n", "e"},
      {"3 2\n0,1.5\n1,-2.25\n2,4.75\n", "2"},
      {"; 9.5\n1.5\n-2.25\n4.75\n;9.5\n", ""},
      {"Title,x\n,0\n0,1.5\n1,-2.25\n2,4.75\n", "2"},
      {"step,0\n0,1.5\n1,-2.25\n2,4.75\n", "2"},
      {"# time (ps) energy (kJ per mol)\n" + kTwoWide, "energy"},
      {"# Columns: t e\n" + kTwoWide, "e"},
      {"t e\n(fs) (eV)\n" + kTwoWide, "e"},
      {"# t e f g\n# e in kJ units\n" + kFourWide, "e"},
      {" #  iterations   \\sum H_0j N_j   # H psips   time\n" + kFourWide, "\\sum H_0j N_j"},
  });
}

TEST(Tables, AGuessAtTheNamesIsAWarning) {
  expect_tables({
      {"e\n1 1.5\n2 -2.25\n3 4.75\n", "e", "line 1: 'e' was taken for the header"},
      {"# mean e in Ha\n" + kFourWide, "e", "line 1"},
      {"Total e\nt u\n" + kTwoWide, "e", "line 1"},
      {"# e t\n# t e\n" + kTwoWide, "e", "over column 1, but column 2 was read"},
      {",0,1,2\n0,1.5,9,9\n1,-2.25,9,9\n2,4.75,9,9\n", "2", "has '2' over column 4"},
  });
  for (const char* above : {"@ s0 legend \"e\"\n", "#! FIELDS t e f\n", "# t (e) f g\n",
                            "print t e f\nSetting up\nMemory is fine\n"}) {
    EXPECT_THAT(refusal([&] { read_table(above + kFourWide, {"e"}); }), HasSubstr("no column 'e'"));
  }
}

TEST(Tables, HeadersAndSizesAreNoSamples) {
  expect_tables({
      {"0\n1.5\n-2.25\n4.75\n", "", "line 1: '0' was taken for a header"},
      {"0,1\n7.5,1.5\n7.5,-2.25\n7.5,4.75\n", "2", "line 1"},
      {",0.5\n0,1.5\n1,-2.25\n2,4.75\n", "2", "line 1"},
      {"3\n1.5\n-2.25\n4.75\n", "", "line 1"},
      {"MATRIX\n3 1\n1.5\n-2.25\n4.75\n", "", "line 2"},
      {"My matrix\n3 2\n" + kTwoWide, "2", "line 2"},
      {"3\n" + kFourWide, "2", "line 1"},
  });
  std::string counts = "30 2\n";
  for (int k = 0; k < 30; ++k) counts += "4 5\n";
  EXPECT_EQ(read_table(counts, {"2"}).numbers, std::vector(30, 5.0));
  const TableRead kept = read_table("0 7\n10 -2.25\n20 4.75\n", {"2"});
  EXPECT_THAT(kept.numbers, ElementsAre(7, -2.25, 4.75));
  EXPECT_THAT(kept.warnings, ElementsAre(HasSubstr("line 1: '0 7' is the only row of whole")));
  EXPECT_THAT(read_table("t e\n0 1\n10 -2.25\n20 4.75\n", {"2"}).warnings, IsEmpty());
}

TEST(Tables, ACutLastLineIsNoSample) {
  const std::string row = "7,1.250000e+01";
  const std::string rows = fmt::format("t,e\n{0}\n{0}\n{0}\n{0}\n{0}\n", row);
  for (std::size_t length = 1; length <= row.size(); ++length) {
    const TableRead read = read_table(rows + row.substr(0, length), {"e"});
    EXPECT_EQ(read.numbers, std::vector(length < row.size() ? 5 : 6, 12.5)) << length;
    EXPECT_EQ(read.warnings.size(), length < row.size() ? 1U : 0U) << length;
  }
  const TableRead uneven = read_table("1.25\n1.125\n1.25\n1.375\n1.5", {""});
  EXPECT_EQ(uneven.numbers.back(), 1.5);
  EXPECT_THAT(uneven.warnings, ElementsAre(HasSubstr("line 5: '1.5' may be cut short")));
}

TEST(Tables, InsideALog) {
  const std::string start =
      "Code (2 Aug 2023)\n*******\nmass 1 1.0\nmass 2 1.0\nprint step e\n"
      "  4000 atoms\nMemory = 3.2 | 3.2 Mbytes\nStep E\n";
  const std::string end = "Loop time of 1.2 on 1 procs\nPair | 0.5 | 85.1\nComm | 0.1 | 14.9\n";
  std::string long_start;
  for (int k = 0; k < 5000; ++k) long_start += fmt::format("reading block {} of the input\n", k);
  expect_tables({
      {start + kTwoWide + end, "E"},
      {"Step E\n" + kTwoWide + end, "2"},
      {long_start + "Step,E\n0,1.5\n1,-2.25\n2,4.75\n" + long_start, "E"},
      {"Step P V W\n" + kFourWide + end + start + kTwoWide + end, "E"},
      {start + "0 1.5\nWARNING: lost\n10 -2.25\n20 4.75\n" + end, "E",
       "line 10: 'WARNING: lost' interrupts"},
      {"t e\n0 1.5\nt e\n10 -2.25\n20 4.75\n", "e", "line 3"},
      {kTwoWide + "mean 1.33\n", "2", "line 4: 'mean 1.33' is unlike the rows above"},
      {"t e\n" + kTwoWide + "Starting again\n" + kTwoWide, "e", "line 6: more rows start here"},
  });
  EXPECT_THAT(read_table(start + kTwoWide + end, {"E"}).lines, ElementsAre(9, 10, 11));
}

TEST(Tables, SeveralNeedAChoice) {
  for (const std::string& text : {
           "t e\n0 9.5\n1 9.5\nDone with one\nt e\n" + kTwoWide,
           "#! FIELDS t a e\n0 1 9.5\n1 1 9.5\n#! FIELDS t e b c\n" + kFourWide,
           "# t a b e\n0 1 1 9.5\n1 1 1 9.5\n# t e a b\n" + kFourWide,
       }) {
    EXPECT_THAT(refusal([&] { read_table(text, {"e"}); }), HasSubstr("choose one with --table"));
    EXPECT_THAT(read_table(text, {.column = "e", .table = 1}).numbers, ElementsAre(9.5, 9.5));
    EXPECT_THAT(read_table(text, {.column = "e", .table = 2}).numbers,
                ElementsAre(1.5, -2.25, 4.75));
    EXPECT_THAT(refusal([&] { read_table(text, {.column = "e", .table = 3}); }),
                HasSubstr("2 tables"));
  }
}

TEST(Tables, RandomLogsGiveTheNamedColumnOfEachTable) {
  std::mt19937_64 random(5);
  std::vector<std::string> names{"e", "a", "b", "c"};
  for (int trial = 0; trial < 40; ++trial) {
    std::string text;
    std::vector<std::vector<double>> expected(1 + random() % 3);
    const char delimiter = " ,\t;"[random() % 4];
    for (std::vector<double>& values : expected) {
      for (int k = random() % 4; k >= 0; --k)
        text += fmt::format("Stage {} of the run begins\n", k);
      std::ranges::shuffle(names, random);
      text += trial % 2 == 0 ? "step" : "# step";
      for (const std::string& name : names) text += delimiter + name;
      for (int row = trial < 4 ? 2500 : 2 + static_cast<int>(random() % 9); row > 0; --row) {
        text += fmt::format("\n{}", values.size());
        for (const std::string& name : names) {
          const double value = static_cast<double>(random() % 1000) + 0.5;
          text += fmt::format("{}{}", delimiter, value);
          if (name == "e") values.push_back(value);
        }
      }
      text += "\nFinished in 2 seconds\n";
    }
    for (std::size_t k = 0; k < expected.size(); ++k) {
      const TableRead read = read_table(text, {.column = "e", .table = k + 1});
      ASSERT_EQ(read.numbers, expected[k]) << text.substr(0, 500);
      ASSERT_THAT(read.warnings, IsEmpty());
    }
  }
}

TEST(Tables, Weights) {
  const std::string text = "# t e w x\n" + kFourWide;
  const TableRead read = read_table(text, {.column = "e", .weights = "w"});
  EXPECT_THAT(read.row_weights, ElementsAre(7.1, 7.2, 7.3));
  const auto refused = [&](const char* column, const char* weights) {
    return refusal([&] { read_table(text, {.column = column, .weights = weights}); });
  };
  EXPECT_THAT(refused("w", "e"), HasSubstr("line 3: '10 -2.25 7.2 8.2' has a negative weight"));
  EXPECT_THAT(refused("e", "2"), HasSubstr("the same column"));
  EXPECT_THAT(refused("e", "9"), HasSubstr("give --weights a number from 1 to 4"));
}

}  // namespace
}  // namespace driftwalk
