#include "io/json.hpp"

#include <fmt/format.h>

#include <boost/crc.hpp>
#include <sstream>

#include "driftwalk/error.hpp"

namespace driftwalk {
namespace {

constexpr std::string_view kBinaryMagic = "driftwalk-checkpoint";

std::uint32_t checksum(std::string_view bytes) {
  boost::crc_32_type crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

[[noreturn]] void fail_as_damaged(const fs::path& path, const std::string& remedy) {
  throw InputError(fmt::format("{} is truncated or corrupt; {}", quoted(path), remedy));
}

std::string read_with_remedy(const fs::path& path, const std::string& remedy) {
  try {
    return read_file(path);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}; {}", error.what(), remedy));
  }
}

}  // namespace

void require_known_version(long long version, const fs::path& path, int newest) {
  if (version >= 1 && version <= newest) return;
  throw InputError(
      fmt::format("{} has format version {}, but this driftwalk reads up to {}; use a newer one",
                  quoted(path), version, newest));
}

std::string to_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

void write_checked_text(const fs::path& path, const Document& document) {
  write_atomically(path, to_text({{"format_version", document.version},
                                  {"crc32", checksum(document.content.dump())},
                                  {"content", document.content}}));
}

Document read_checked_text(const fs::path& path, int newest, const std::string& remedy) {
  const std::string text = read_with_remedy(path, remedy);
  try {
    const Json file = Json::parse(text);
    require_known_version(file.at("format_version"), path, newest);
    if (file.at("crc32") == checksum(file.at("content").dump()))
      return {file.at("format_version"), file.at("content")};
  } catch (const Json::exception&) {
    fail_as_damaged(path, remedy);
  }
  fail_as_damaged(path, remedy);
}

void write_checked_binary(const fs::path& path, const Json& content) {
  std::string body;
  Json::to_cbor(content, body);
  body.insert(0, fmt::format("{} {} {}\n", kBinaryMagic, kJobFormatVersion, checksum(body)));
  write_atomically(path, body);
}

Document read_checked_binary(const fs::path& path, const std::string& remedy) {
  const std::string bytes = read_with_remedy(path, remedy);
  const std::size_t line_end = bytes.find('\n');
  std::istringstream header(bytes.substr(0, line_end));
  std::string magic;
  long long version = 0;
  std::uint32_t crc = 0;
  if (line_end == std::string::npos || !(header >> magic >> version >> crc) ||
      magic != kBinaryMagic) {
    fail_as_damaged(path, remedy);
  }
  require_known_version(version, path, kJobFormatVersion);
  const std::string_view body = std::string_view(bytes).substr(line_end + 1);
  if (body.empty() || crc != checksum(body)) fail_as_damaged(path, remedy);
  return {static_cast<int>(version), Json::from_cbor(body.begin(), body.end())};
}

}  // namespace driftwalk
