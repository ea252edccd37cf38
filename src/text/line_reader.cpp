#include "text/line_reader.hpp"

#include <fmt/format.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "driftwalk/error.hpp"
#include "text/strings.hpp"

namespace driftwalk {
namespace {

void append_utf8(std::string& text, char32_t code) {
  constexpr std::array<char32_t, 4> kLead = {0x00, 0xC0, 0xE0, 0xF0};
  const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(kLead[tail] | (code >> (6 * tail)));
  for (int i = tail - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F));
}

}  // namespace

std::ifstream open_text(const std::filesystem::path& path) {
  const std::string name = printable(path.string());
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored)) {
    throw InputError(fmt::format("{}: this is a directory; give the path of a text file", name));
  }
  std::ifstream stream(path, std::ios::binary);
  if (!stream) {
    const std::string reason = std::generic_category().message(errno);
    throw InputError(
        fmt::format("cannot open '{}': {}; check the path and its permissions", name, reason));
  }
  return stream;
}

LineReader::LineReader(std::istream& stream, std::string_view name)
    : stream_(stream), name_(printable(name)), chunk_(1 << 16, '\0') {}

void LineReader::fail(std::string_view problem) const {
  throw InputError(fmt::format("{}: {}", name_, problem));
}

void LineReader::fail(std::uint64_t line, std::string_view problem) const {
  fail_at(fmt::format("line {}: {}", line, problem));
}

void LineReader::fail_at(std::string_view remark) const {
  throw InputError(fmt::format("{} {}", name_, remark));
}

LineReader::Encoding LineReader::detect(std::string_view start) {
  if (start.starts_with("\xFF\xFE")) return Encoding::kUtf16Little;
  if (start.starts_with("\xFE\xFF")) return Encoding::kUtf16Big;
  // Without a byte-order mark, UTF-16 shows by the zero half of each ASCII character.
  std::array<std::size_t, 2> zeros = {};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == '\0' ? 1 : 0;
  if (zeros[1] > 4 * zeros[0] + start.size() / 16) return Encoding::kUtf16Little;
  if (zeros[0] > 4 * zeros[1] + start.size() / 16) return Encoding::kUtf16Big;
  return Encoding::kBytes;
}

void LineReader::append_utf16(std::string_view bytes) {
  constexpr char32_t kReplacement = 0xFFFD;
  const std::size_t high = encoding_ == Encoding::kUtf16Big ? 0 : 1;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    const char32_t unit = ((bytes[i + high] & 0xFF) << 8) | (bytes[i + 1 - high] & 0xFF);
    const bool opens = (unit & 0xFC00) == 0xD800;
    const bool closes = (unit & 0xFC00) == 0xDC00;
    if (high_surrogate_ != 0 && closes) {
      append_utf8(text_, 0x10000 + ((high_surrogate_ & 0x3FF) << 10) + (unit & 0x3FF));
    } else {
      if (high_surrogate_ != 0 || closes) append_utf8(text_, kReplacement);
      if (!opens && !closes) append_utf8(text_, unit);
    }
    high_surrogate_ = opens ? unit : 0;
  }
  if (bytes.size() % 2 != 0) fail("the file is binary or cut-off UTF-16; save it as UTF-8 text");
}

bool LineReader::refill() {
  text_.erase(0, start_);
  start_ = 0;
  stream_.read(chunk_.data(), std::ssize(chunk_));
  if (stream_.bad()) fail("reading failed; check the file and the device it is on");
  const std::string_view bytes(chunk_.data(), stream_.gcount());
  if (bytes_read_ == 0) encoding_ = detect(bytes);
  bytes_read_ += bytes.size();
  if (encoding_ == Encoding::kBytes) {
    text_ += bytes;
  } else {
    append_utf16(bytes);
  }
  return !bytes.empty();
}

std::optional<std::string_view> LineReader::next() {
  std::size_t length = 0;
  bool ended = false;
  do {
    if (after_return_ && start_ < text_.size()) {
      if (text_[start_] == '\n') ++start_;
      after_return_ = false;
    }
    const std::string_view rest = std::string_view(text_).substr(start_);
    for (; length < rest.size(); ++length) {
      const char c = rest[length];
      if (static_cast<unsigned char>(c) >= ' ') continue;
      ended = c == '\n' || c == '\r';
      if (ended) break;
      if (is_binary_byte(c)) {
        fail(line_number_ + 1, fmt::format("the byte {} shows a binary or compressed file; give "
                                           "plain text in UTF-8 or UTF-16",
                                           printable({&c, 1})));
      }
    }
    if (length > kLongestLine) {
      fail(line_number_ + 1, "the line is longer than 1 MB; write one record on each line");
    }
  } while (!ended && refill());
  if (!ended && length == 0) return std::nullopt;

  const std::string_view line(text_.data() + start_, length);
  start_ += length;
  if (ended) after_return_ = text_[start_++] == '\r';
  ++line_number_;
  is_indented_ = line.starts_with(' ') || line.starts_with('\t');
  is_ended_ = ended;
  return trim(line);
}

}  // namespace driftwalk
