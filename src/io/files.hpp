#pragma once

// Files that are either complete or absent, whenever the writer is killed.

#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>

namespace driftwalk {

namespace fs = std::filesystem;

class WriteError : public std::runtime_error {
 public:
  WriteError(const fs::path& path, const std::string& cause);
};

/// A name beside `path` that no reader looks at and no other process uses.
fs::path temporary_name(const fs::path& path);
bool is_temporary(const fs::path& path);

/// Flushes a closed file or a directory to disk, and renames it.
void publish(const fs::path& temporary, const fs::path& path);

void write_atomically(const fs::path& path, std::string_view content);

/// Whether the file exists, also if another host has only just made it on a network file system.
bool is_visible(const fs::path& path);

/// Throws InputError if the file cannot be read.
std::string read_file(const fs::path& path);

/// The path, quoted and made safe for a message.
std::string quoted(const fs::path& path);

/// The path as a shell would need it, for commands that the user is told to run.
std::string shell_word(const fs::path& path);

}  // namespace driftwalk
