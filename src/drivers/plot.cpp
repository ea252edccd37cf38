#include "drivers/plot.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <vector>

#include "driftwalk/error.hpp"
#include "text/strings.hpp"

namespace driftwalk {
namespace {

// The program's exit code when this Python lacks its modules.
constexpr int kMissingModules = 3;

fs::path plot_program() {
  std::error_code ignored;
  const fs::path here = fs::read_symlink("/proc/self/exe", ignored).parent_path();
  // The Python package in a build tree, in an installed prefix, and around a wheel's executable.
  std::vector<fs::path> packages{here / "share/driftwalk/python/driftwalk",
                                 here / DRIFTWALK_DATA_FROM_BIN / "python/driftwalk", here / ".."};
  // An editable installation leaves it in the source tree, and the package says where that is.
  if (const char* named = std::getenv("DRIFTWALK_PACKAGE_DIRECTORY")) packages.emplace_back(named);
  for (const fs::path& package : packages) {
    if (fs::exists(package / "figures/main.py", ignored)) return package / "figures/main.py";
  }
  throw InputError(
      "the plotting program is not beside this executable; install it with 'cmake --install'");
}

/// The first python3 on PATH need not be the one that sees the system's packages.
std::vector<fs::path> interpreters() {
  if (const char* chosen = std::getenv("DRIFTWALK_PYTHON")) return {chosen};
  std::vector<fs::path> found;
  const char* path = std::getenv("PATH");
  for (const std::string& directory : split(path == nullptr ? "" : path, ':')) {
    if (!directory.empty()) found.push_back(fs::path(directory) / "python3");
  }
  found.emplace_back("/usr/bin/python3");
  return found;
}

/// No shell is involved, so the arguments stay text.
int spawn_and_wait(std::vector<std::string> words) {
  std::vector<char*> argv;
  argv.reserve(words.size() + 1);
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);
  pid_t child = 0;
  if (::posix_spawnp(&child, argv[0], nullptr, nullptr, argv.data(), environ) != 0)
    return kMissingModules;
  int status = 0;
  return ::waitpid(child, &status, 0) == child && WIFEXITED(status) ? WEXITSTATUS(status) : 1;
}

}  // namespace

int plot(const fs::path& directory, const std::string& format, bool json) {
  std::error_code ignored;
  if (!fs::is_directory(directory, ignored)) {
    throw InputError(quoted(directory) + " is not a directory; name a result directory or a study");
  }
  for (const fs::path& python : interpreters()) {
    const int code = spawn_and_wait(
        {python, "-B", plot_program(), json ? "--json" : "--text", format, directory});
    if (code != kMissingModules && code != 127) return code;
  }
  throw InputError(
      "plot needs Python 3 with matplotlib and h5py: 'sudo apt install python3-matplotlib "
      "python3-h5py', or 'pip install matplotlib h5py'; DRIFTWALK_PYTHON can name the interpreter");
}

}  // namespace driftwalk
