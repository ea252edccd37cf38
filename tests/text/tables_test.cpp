// Tables as other programs write them. In each, the wanted column holds 1.5, -2.25 and 4.75.

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <random>
#include <regex>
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

TEST(Tables, ARepeatedHeaderAmongOtherLines) {
  const std::string header = "TITLE: step e\n", note = "TIMING: 20 took 8.5 seconds\n";
  const std::string start = header + "ROW: 0 1.5\nROW: 10 -2.25\n";
  expect_tables({
      {start + note + header + "ROW: 20 4.75\n", "e", "line 4: 'TIMING"},
      {start + header + note + "ROW: 20 4.75\n", "e", "it and 1 more lines"},
      {"t e\nfs eV\n0 1.5\n10 -2.25\nt e\nfs eV\n20 4.75\n", "2", "line 5"},
  });
  for (const std::string& rest : {note + header + "ROW: 10 4.75\n",  // A second run.
                                  "ROW: 20 4.x\n" + header + "ROW: 30 4.75\n"}) {
    EXPECT_THAT(refusal([&] { read_table(start + rest, {"e"}); }), HasSubstr("2 tables"));
  }
  std::string log;
  for (int step = 0; step < 5000; ++step) {
    log += (step % 5 == 0 ? note : "") + (step % 10 == 0 ? header : "");
    log += fmt::format("ROW: {} 1.5\n", step);
  }
  EXPECT_EQ(read_table(log, {"e"}).numbers, std::vector(5000, 1.5));
}

TEST(Tables, OneNameInEachCommentLine) {
  const std::string counted = "# Version\n# 1\n# How many\n# 3\n# They are these\n# e\n# f\n# g\n";
  const std::string numbered =
      "# column 1 --> step : So far.\n# column 2 --> e{eV} : One.\n# cols. 3-4 --> x(0) : e\n";
  expect_tables({
      {counted + "# The data\n" + kFourWide, "e"},
      {counted + "0 1.5 7 8\n" + counted + "0 -2.25 7 8\n1 4.75 7 8\n", "e"},
      {numbered + kFourWide, "e"},
      {numbered + kFourWide, "e{eV}"},
      {"# Run 1 of 2\n# Column 1: time (ps)\n#   since the start\n# Column 2: total e\n" + kTwoWide,
       "total e"},
      {"% [0] t\n% [1] e (eV)\n" + kTwoWide, "e"},
      {"#   1 NUMBER   Running number\n#   2 FLUX     In all\n" + kTwoWide, "flux"},
      {"# 1. equilibrated\n# 2. sampled\n# t e\n" + kTwoWide, "e"},
      {"# t\n# e (eV)\n" + kTwoWide, "e", "makes 'e' column 2"},
      {"# e\n# f\n# g\n" + kFourWide, "e", "makes 'e' column 2"},
      {"# col\u00A01 -->\u00A0t\n# col\u00A02 --> e\u00A0: mean\n" + kTwoWide, "e"},
      {"# 2: e\n# 3: f\n# 4: g e h\n" + kFourWide, "e", "makes 'e' column 2"},
      {"# 1: t\n# 2: e\n" + kFourWide, "e", "makes 'e' column 2"},
  });
  const auto refused = [&](const std::string& text, const char* column) {
    return refusal([&] { read_table(text, {column}); });
  };
  EXPECT_THAT(refused(numbered + kFourWide, "x"), HasSubstr("3 x(0), 4 x(0)); give --column a"));
  EXPECT_THAT(refused(counted + "# Data\n" + kFourWide, "e"),
              HasSubstr("line 6: '# e' has that name, but not in a header"));
  EXPECT_THAT(refused("# e\n# f\n" + kFourWide, "e"), HasSubstr("line 1: '# e' has that name"));
  EXPECT_THAT(refused("# 1: t\n# 2: e\n" + kTwoWide + "# 1: t\n# 2: f\n30 9.5\n", "f"), "accepted");
}

TEST(Tables, QuotedNames) {
  const std::string rows = "0,1.5\n1,-2.25\n2,4.75\n";
  expect_tables({
      {"t,\"e \"\"best\"\"\"\n" + rows, "e \"best\""},
      {"t,'e''s'\n" + rows, "e's"},
      {"t,e\"\"\n" + rows, "e\"\""},
      {"t,\"e;f\"\n" + rows, "e;f"},
      {"t,\"total\r\ne\n(eV)\"\n" + rows, "total e"},
  });
}

TEST(Tables, ALineBreakInAQuotedCellAnywhere) {
  for (const char* delimiter : {",", ";", "\t", " "}) {
    for (const char* note : {"\"a\nb, c\"", "\"a \"\"b\"\"\r\n\r\n# 7\r\n\"", "\"\n12\n13\""}) {
      for (const std::string usual : {"ok", ""}) {
        if (usual.empty() && *delimiter <= ' ') continue;
        for (int place = 0; place < 3 * 4; ++place) {
          std::vector<std::vector<std::string>> rows{
              {"t", "e"}, {"0", "1.5"}, {"1", "-2.25"}, {"2", "4.75"}};
          std::string text;
          for (int k = 0; k < 4; ++k) {
            rows[k].insert(rows[k].begin() + place / 4, k == place % 4 ? note
                                                        : k == 0       ? "note"
                                                                       : usual);
            text += fmt::format("{}\n", fmt::join(rows[k], delimiter));
          }
          expect_tables({{text, "e"}});
        }
      }
    }
  }
  const std::string twice = "a,e,b\n\"x\ny\",1.5,\"x\ny\"\nx,-2.25,y\nx,4.75,y\n";
  EXPECT_THAT(read_table(twice, {"e"}).lines, ElementsAre(2, 5, 6));
}

TEST(Tables, NoRowIsLostWithoutAWord) {
  expect_tables({
      {"\"A title\nt e\n" + kTwoWide, "e"},
      {"# the \"first\nt e\n0 1.5 # a \"b\n10 -2.25 # c\"\n20 4.75\n", "e"},
      {"e,note\n1.5,\"open\n-2.25,\"shut\"\n4.75,x\n", "e"},
      {"e,note\n1.5,a \"b\n-2.25,3\"\n4.75,x\n", "e"},
      {"run,e\na,1.5\n#2,9.5\nc,-2.25\nd,4.75\n", "e", "line 3: '#2,9.5' was left out"},
      {"run,e\n!,9.5\na,1.5\nc,-2.25\nd,4.75\n", "2", "line 2: '!,9.5' was left out"},
      {"run,t,e\na,0,\nb,1,1.5\nc,2,-2.25\nd,3,4.75\n", "e", "line 2: 'a,0,' is unlike the rows"},
      {"t,e\n0,1.5\n#1,9.5\n2,-2.25\n3,4.75\n", "e"},
  });
  for (const char* text : {"e,note\n1.5,a\n2.5,\"\n3.5,\"\n4.5,b\n5.5,c\n",
                           "\"Title\n1.5,a\n2.5,3\"\ne,note\n3.5,b\n4.5,c\n",
                           "e,note\n1.5,a\n2.5,b\n\"x\n3.5,c\"\n"}) {
    EXPECT_THAT(refusal([&] { read_table(text, {"e"}); }), HasSubstr("a quote that closes in a"));
  }
}

/// The rows' cells are parted by '|', and their thousands by '_'.
std::string spelled(std::string_view text, std::string_view delimiter, std::string_view separator,
                    std::string_view mark) {
  std::string result;
  for (const char& c : text)
    result += c == '|'   ? delimiter
              : c == '_' ? separator
              : c == '.' ? mark
                         : std::string_view(&c, 1);
  return result;
}

TEST(Tables, SeparatorsOfThousands) {
  const auto expect = [](const std::string& text, const char* column,
                         const std::vector<double>& numbers) {
    SCOPED_TRACE(text);
    TableRead read;
    EXPECT_NO_THROW(read = read_table(text, {column}));
    EXPECT_EQ(read.numbers, numbers);
    EXPECT_THAT(read.warnings, IsEmpty());
  };
  for (const auto& [separator, mark] :
       std::vector<std::pair<std::string, std::string>>{{" ", ","},
                                                        {" ", "."},
                                                        {"\u00A0", ","},
                                                        {"\u202F", ","},
                                                        {"'", "."},
                                                        {".", ","},
                                                        {",", "."}}) {
    for (const std::string delimiter : {";", "\t", ",", " "}) {
      const bool clashes = delimiter == separator || delimiter == mark;
      const auto table = [&, separator = separator, mark = mark](const std::string& header,
                                                                 std::string rows) {
        if (clashes) rows = std::regex_replace(rows, std::regex("[^|\n]+"), "\"$&\"");
        return spelled(header + rows, delimiter, separator, mark);
      };
      for (const char* column : {"e", "1"}) {
        expect(table("e|v\n", "12_324.5|27_484.25\n12_287.75|27_445.5\n12_417.5|27_480.5\n"),
               column, {12324.5, 12287.75, 12417.5});
        expect(table("e\n", "12_324.5\n12_287.75\n12_417.5\n"), column,
               {12324.5, 12287.75, 12417.5});
        expect(table("e\n", "987.5\n1_002.25\n-1_234_567.5\n"), column,
               {987.5, 1002.25, -1234567.5});
      }
      expect(table("t|e\n", "1|987.5\n2|1_002.25\n3|-1_234_567.5\n"), "e",
             {987.5, 1002.25, -1234567.5});
    }
  }
  expect("12 324,5;1\n12 287,5;2\n", "1", {12324.5, 12287.5});
  expect("12 324,5\n12 087,5\n", "", {12324.5, 12087.5});
  expect("12\u00A0324\n12\u00A0287\n", "", {12324, 12287});
  expect("t,n\n1,12 345\n2,12 346\n", "n", {12345, 12346});
  // These only look alike.
  expect("1 324.5\n2 287.5\n3 417.5\n", "2", {324.5, 287.5, 417.5});
  expect("1\u00A0324.5\n2\u00A0287.5\n", "2", {324.5, 287.5});
  expect("t e\n1 324,5\n2 287,5\n", "e", {324.5, 287.5});
  expect("t e\n0,5 324,5\n1,5 287,5\n", "e", {324.5, 287.5});
  expect("n,e\n12,324.5\n12,287.5\n", "e", {324.5, 287.5});
  expect("n e w\n12 324.5\t1\n12 287.5\t2\n", "e", {324.5, 287.5});
}

TEST(Tables, ADoubtAboutThousandsIsNamed) {
  for (const char* text :
       {"12 324,5\n12 287,5\n", "total energy\n12 324.5\n12 287.5\n", "12,324.5\n12,287.5\n",
        "# results\n9,304.5\n8,330.5\n", "12 324.5\t1.5\n12 287.5\t2.5\n"}) {
    SCOPED_TRACE(text);
    EXPECT_THAT(read_table(text, {"1"}).warnings, ElementsAre(HasSubstr("of thousands")));
    EXPECT_THAT(refusal([&] { read_table(text, {""}); }), HasSubstr("of thousands"));
  }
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
