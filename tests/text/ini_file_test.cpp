#include "text/ini_file.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>
#include <sstream>

#include "refusal.hpp"

namespace driftwalk {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// Each entry as "line:key=value".
std::vector<std::string> ini_entries(const std::string& text) {
  std::istringstream stream(text);
  std::vector<std::string> entries;
  for (const IniEntry& entry : read_ini(stream, "in.ini")) {
    entries.push_back(fmt::format("{}:{}={}", entry.line, entry.key, entry.value));
  }
  return entries;
}

TEST(IniFile, KeysSectionsAndComments) {
  EXPECT_THAT(
      ini_entries("# caf\xE9\n[run] ; a=b\n--Time_Step\u00A0= 0.1 # small\n; x\nn=2\nN = 2"),
      ElementsAre("3:time-step=0.1", "5:n=2"));
}

TEST(IniFile, ValuesStayWhole) {
  EXPECT_THAT(ini_entries("a = run#3;b ; note\nb = \"x # y\" # z\nc = \u201Cp q\u201D\nd = it's\n"
                          "e = 'C:\\new'\nf = u=v\ng = \"say \"\"hi\"\"\""),
              ElementsAre("1:a=run#3;b", "2:b=x # y", "3:c=p q", "4:d=it's", "5:e=C:\\new",
                          "6:f=u=v", "7:g=say \"hi\""));
}

TEST(IniFile, RefusalsNameLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"a_b = 1\nA-B = 2", "in.ini line 2: a-b is '2' here but '1' on line 1"},
      {"omega 1 # a=b", "line 1: 'omega 1' has no '='"},
      {"= 1", "has no key"},
      {"a = # none", "a has no value"},
      {"a =#3", "a has no value"},
      {"a = \"\"", "a has no value"},
      {"a = \"x", "unclosed quote"},
      {"a = x\"", "unclosed quote"},
      {"a = \"x\" y", "after its closing quote"},
      {"a = \"caf\xE9\"", "save the file as UTF-8"},
      {std::string(2 << 20, '\n'), "larger than 1 MB"}};
  for (const auto& item : cases) {
    EXPECT_THAT(refusal([&] { ini_entries(item.first); }), HasSubstr(item.second));
  }
}

TEST(IniFile, WrittenValuesRoundTrip) {
  const std::vector<std::string> pieces = {"a",      " ",      "\t",     "#",      ";",   "\"",
                                           "'",      "=",      "\\",     "[",      "]",   "\u00A0",
                                           "\u201C", "\u201D", "\u2018", "\uFEFF", "\x1A"};
  std::mt19937_64 random(2);
  for (int i = 0; i < 3000; ++i) {
    std::string value;
    for (int n = 0; n <= i % 6; ++n) value += pieces[random() % pieces.size()];
    ASSERT_THAT(ini_entries("k = " + ini_value(value)), ElementsAre("1:k=" + value));
  }
  EXPECT_EQ(ini_value("runs/dot 6"), "runs/dot 6");
  for (const char* value : {"", "a\nb", "\xE9"}) EXPECT_THROW(ini_value(value), InputError);
}

}  // namespace
}  // namespace driftwalk
