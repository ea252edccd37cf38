#include "text/line_reader.hpp"

#include <gmock/gmock.h>

#include <sstream>

#include "refusal.hpp"

namespace driftwalk {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::vector<std::string> decoded_lines(const std::string& bytes) {
  std::istringstream stream(bytes);
  LineReader reader(stream, "file");
  std::vector<std::string> lines;
  while (const auto line = reader.next()) lines.emplace_back(*line);
  return lines;
}

std::string utf16_bytes(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST(LineReader, LineEndingsAndMarks) {
  EXPECT_THAT(decoded_lines("\uFEFFa\r\nb\rc\n\nd\x1A"), ElementsAre("a", "b", "c", "", "d"));
  EXPECT_THAT(decoded_lines(""), testing::IsEmpty());
}

TEST(LineReader, Utf16WithAndWithoutMark) {
  for (const bool big : {false, true}) {
    for (const std::u16string mark : {u"", u"\uFEFF"}) {
      EXPECT_THAT(decoded_lines(utf16_bytes(mark + u"x = \u03C9\r\n\U0001F600 y", big)),
                  ElementsAre("x = \u03C9", "\U0001F600 y"));
    }
  }
}

TEST(LineReader, PairsSurviveChunkBoundaries) {
  for (std::size_t size = 32760; size < 32772; ++size) {
    const std::u16string text = std::u16string(size, u'x') + u"\U0001F600\r\ny";
    EXPECT_THAT(decoded_lines(utf16_bytes(text, false)),
                ElementsAre(std::string(size, 'x') + "\U0001F600", "y"));
  }
}

TEST(LineReader, RefusesWhatIsNotText) {
  EXPECT_THAT(refusal([] { decoded_lines("\x89HDF\r\n\x1A\n\x02"); }), HasSubstr("binary"));
  EXPECT_THAT(refusal([] { decoded_lines("a\n" + std::string(2 << 20, 'x')); }),
              HasSubstr("file line 2: the line is longer"));
  EXPECT_THAT(refusal([] { open_text(testing::TempDir()); }), HasSubstr("directory"));
  EXPECT_THAT(refusal([] { open_text("no/such.ini"); }), HasSubstr("cannot open 'no/such.ini'"));
}

}  // namespace
}  // namespace driftwalk
