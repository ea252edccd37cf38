#include "io/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <sstream>

#include "driftwalk/error.hpp"
#include "text/strings.hpp"

namespace driftwalk {
namespace {

[[noreturn]] void fail_to_write(const fs::path& path, int error) {
  throw WriteError(path, std::strerror(error));
}

void flush_to_disk(const fs::path& path) {
  const int file = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) fail_to_write(path, errno);
  const int error = ::fsync(file) == 0 ? 0 : errno;
  ::close(file);
  if (error != 0 && error != EINVAL && error != ENOTSUP) fail_to_write(path, error);
}

}  // namespace

WriteError::WriteError(const fs::path& path, const std::string& cause)
    : std::runtime_error(fmt::format("cannot write {}: {}", quoted(path), cause)) {}

fs::path temporary_name(const fs::path& path) {
  return path.parent_path() /
         fmt::format(".{}.{}.driftwalk-tmp", path.filename().string(), ::getpid());
}

bool is_temporary(const fs::path& path) { return path.extension() == ".driftwalk-tmp"; }

void publish(const fs::path& temporary, const fs::path& path) {
  flush_to_disk(temporary);
  if (::rename(temporary.c_str(), path.c_str()) != 0) fail_to_write(path, errno);
  flush_to_disk(path.parent_path());
}

void write_atomically(const fs::path& path, std::string_view content) {
  const fs::path temporary = temporary_name(path);
  std::ofstream file(temporary, std::ios::binary);
  file.write(content.data(), static_cast<std::streamsize>(content.size()));
  file.close();
  if (!file) {
    const int error = errno;
    ::unlink(temporary.c_str());
    fail_to_write(path, error);
  }
  publish(temporary, path);
}

bool is_visible(const fs::path& path) {
  // Opening the directory makes NFS forget which names it has found missing there.
  const int directory = ::open(path.parent_path().c_str(), O_RDONLY | O_CLOEXEC);
  if (directory >= 0) ::close(directory);
  return ::access(path.c_str(), F_OK) == 0;
}

std::string read_file(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file)
    throw InputError(fmt::format("cannot read {}: {}", quoted(path), std::strerror(errno)));
  std::ostringstream content;
  content << file.rdbuf();
  return std::move(content).str();
}

std::string quoted(const fs::path& path) { return "'" + printable(path.string()) + "'"; }

std::string shell_word(const fs::path& path) {
  std::string text = (path.string().starts_with("-") ? "./" : "") + path.string();
  const auto is_plain = [](unsigned char c) { return std::isalnum(c) || std::strchr("/._-+", c); };
  if (std::all_of(text.begin(), text.end(), is_plain)) return text;
  std::string word = "'";
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view character = rest.substr(0, std::max<std::size_t>(utf8_length(rest), 1));
    rest.remove_prefix(character.size());
    const std::string shown = printable(character);
    word += character == "'" ? "'\\''" : shown == character ? shown : "'$'" + shown + "''";
  }
  return word + "'";
}

}  // namespace driftwalk
