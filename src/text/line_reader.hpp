#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <string_view>

namespace driftwalk {

/// Opens a file or pipe for a LineReader, or throws InputError with the reason.
std::ifstream open_text(const std::filesystem::path& path);

/// Decodes UTF-8 or UTF-16, with any line ending, into UTF-8 lines without seeking. Bytes of a
/// legacy code page pass unchanged, since they are harmless in comments.
class LineReader {
 public:
  static constexpr std::size_t kLongestLine = 1 << 20;  ///< Bytes.

  LineReader(std::istream& stream, std::string_view name);

  /// The next line, trimmed and valid until the next call; nothing at the end.
  std::optional<std::string_view> next();

  std::uint64_t line_number() const { return line_number_; }
  bool is_indented() const { return is_indented_; }
  bool is_ended() const { return is_ended_; }  ///< By a line break.
  std::uint64_t bytes_read() const { return bytes_read_; }

  /// Throw InputError, with the file's name (and a line number) before `problem`.
  [[noreturn]] void fail(std::string_view problem) const;
  [[noreturn]] void fail(std::uint64_t line, std::string_view problem) const;
  /// For a `remark` that starts with its line number.
  [[noreturn]] void fail_at(std::string_view remark) const;

 private:
  enum class Encoding : std::uint8_t { kBytes, kUtf16Little, kUtf16Big };

  static Encoding detect(std::string_view start);
  bool refill();
  void append_utf16(std::string_view bytes);

  std::istream& stream_;
  std::string name_;
  Encoding encoding_ = Encoding::kBytes;
  std::string chunk_;
  std::string text_;  ///< Decoded, and handed out up to `start_`.
  std::size_t start_ = 0;
  char32_t high_surrogate_ = 0;  ///< A pair can straddle two chunks.
  bool after_return_ = false;    ///< So can CR LF.
  bool is_indented_ = false;
  bool is_ended_ = false;
  std::uint64_t line_number_ = 0;
  std::uint64_t bytes_read_ = 0;
};

/// Whether `c` is a control character that no text file holds. Escape colours captured logs.
constexpr bool is_binary_byte(char c) {
  return static_cast<unsigned char>(c) < ' ' && (c < '\t' || c > '\r') && c != 0x1A && c != 0x1B;
}

}  // namespace driftwalk
