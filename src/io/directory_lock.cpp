#include "io/directory_lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstring>
#include <fstream>
#include <thread>

#include "driftwalk/error.hpp"
#include "text/strings.hpp"

namespace driftwalk {
namespace {

using namespace std::chrono_literals;

constexpr double kSilenceOfTheDead = 60;  // seconds without a heartbeat

std::string host_name() {
  char name[256] = {};
  ::gethostname(name, sizeof name - 1);
  return name;
}

struct Owner {
  std::string host;
  long pid = 0;  // 0 if the file names none
};

Owner owner_in(const fs::path& path) {
  Owner owner;
  std::ifstream(path) >> owner.host >> owner.pid;
  return owner;
}

bool process_is_alive(long pid) {
  if (pid == ::getpid()) return false;  // a restarted container hands out the same ids
  if (::kill(static_cast<pid_t>(pid), 0) != 0 && errno == ESRCH) return false;
  std::string status;
  std::getline(std::ifstream(fmt::format("/proc/{}/stat", pid)), status);
  return status.find(") Z ") == std::string::npos;
}

/// Waits until the file is touched, or has been silent for `silence` seconds.
bool is_beating(const fs::path& path, double silence) {
  struct stat first {};
  if (::stat(path.c_str(), &first) != 0) return false;
  for (double waited = 0; waited < silence; waited += 0.2) {
    if (std::difftime(std::time(nullptr), first.st_mtime) > silence) break;
    std::this_thread::sleep_for(200ms);
    struct stat now {};
    std::ifstream reopened(path);  // makes NFS fetch the attributes again
    if (::stat(path.c_str(), &now) != 0) return false;
    if (now.st_mtime != first.st_mtime) return true;
  }
  return false;
}

}  // namespace

DirectoryLock::DirectoryLock(const fs::path& directory) : path_(directory / ".driftwalk-lock") {
  // The ranks of a job that was just killed may take a moment to go.
  const auto deadline = std::chrono::steady_clock::now() + 3s;
  while (!try_to_create()) {
    const std::string owner = living_owner();
    if (owner.empty()) continue;
    if (std::chrono::steady_clock::now() > deadline) {
      throw InputError(
          fmt::format("{} is in use by another job ({}); wait for it or stop it, or, if it is "
                      "surely gone, delete {}",
                      quoted(directory), owner, quoted(path_)));
    }
    std::this_thread::sleep_for(100ms);
  }
}

DirectoryLock::~DirectoryLock() {
  if (!was_taken_over()) ::unlink(path_.c_str());
  ::close(file_);
}

bool DirectoryLock::was_taken_over() const {
  const Owner owner = owner_in(path_);
  return owner.pid > 0 && (owner.pid != ::getpid() || owner.host != host_name());
}

void DirectoryLock::heartbeat() const {
  if (was_taken_over()) {
    throw std::runtime_error(fmt::format("another job has taken over {}, so this one ends",
                                         quoted(path_.parent_path())));
  }
  ::futimens(file_, nullptr);
}

bool DirectoryLock::try_to_create() {
  file_ = ::open(path_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (file_ < 0 && errno == EEXIST) return false;
  const std::string owner = fmt::format("{} {}\n", host_name(), ::getpid());
  if (file_ >= 0) {
    ::flock(file_, LOCK_EX);
    if (::write(file_, owner.data(), owner.size()) >= 0) return true;
  }
  const std::string cause = std::strerror(errno);
  if (file_ >= 0) {
    ::unlink(path_.c_str());
    ::close(file_);
  }
  throw WriteError(path_, cause);
}

std::string DirectoryLock::living_owner() const {
  const int file = ::open(path_.c_str(), O_RDWR | O_CLOEXEC);
  if (file < 0)
    return errno == ENOENT && !fs::is_symlink(path_) ? "" : "its lock file cannot be opened";
  // The owner may have yet to write its name.
  for (int tries = 0; tries < 20 && owner_in(path_).pid <= 0; ++tries)
    std::this_thread::sleep_for(100ms);
  const auto [host, pid] = owner_in(path_);

  bool alive = pid > 0 && host != host_name() && is_beating(path_, kSilenceOfTheDead);
  if (!alive && ::flock(file, LOCK_EX | LOCK_NB) != 0) {
    alive = errno == EWOULDBLOCK || (pid > 0 && host == host_name() && process_is_alive(pid));
  }
  // Another job may have replaced the dead owner's file in the meantime.
  struct stat opened {};
  struct stat named {};
  const bool unchanged = ::fstat(file, &opened) == 0 && ::stat(path_.c_str(), &named) == 0 &&
                         opened.st_ino == named.st_ino;
  if (!alive && unchanged) alive = ::unlink(path_.c_str()) != 0 && errno != ENOENT;
  ::close(file);
  return alive ? fmt::format("process {} on {}", pid, printable(host)) : "";
}

}  // namespace driftwalk
