#include "io/directory_lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstring>
#include <fstream>
#include <thread>

#include "driftwalk/error.hpp"
#include "parallel/host.hpp"
#include "text/strings.hpp"

namespace driftwalk {
namespace {

using namespace std::chrono_literals;

// In seconds. The watch lets an owner show that it lives, however far the clocks disagree.
constexpr double kSilenceOfTheDead = 60;
constexpr double kShortestWatch = 3;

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

/// Waits until the file is touched, or has been silent for too long.
bool is_beating(const fs::path& path) {
  struct stat first {};
  if (::stat(path.c_str(), &first) != 0) return false;
  const double age = std::difftime(std::time(nullptr), first.st_mtime);
  const double watch = std::clamp(kSilenceOfTheDead - age, kShortestWatch, kSilenceOfTheDead);
  for (int look = 0; look < 5 * watch; ++look) {
    std::this_thread::sleep_for(200ms);
    struct stat now {};
    std::ifstream reopened(path);  // makes NFS fetch the attributes again
    if (::stat(path.c_str(), &now) != 0) return false;
    if (now.st_mtime != first.st_mtime) return true;
  }
  return false;
}

/// `file` is open on `path`. A free flock is taken, which keeps other claimants waiting.
bool is_alive(const Owner& owner, const fs::path& path, int file) {
  const bool is_here = owner.pid > 0 && owner.host == host_name();
  const bool is_elsewhere = owner.pid > 0 && !is_here;
  if (is_elsewhere && is_beating(path)) return true;
  if (::flock(file, LOCK_EX | LOCK_NB) == 0) return false;
  const bool is_held = errno == EWOULDBLOCK;
  if (is_here && process_is_alive(owner.pid)) return true;
  // A held flock proves nothing: an NFS server keeps that of a dead client until it reboots.
  return is_held && !is_elsewhere && is_beating(path);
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
  heartbeat_ = std::thread([file = file_, released = release_.get_future()] {
    while (released.wait_for(1s) == std::future_status::timeout) ::futimens(file, nullptr);
  });
}

DirectoryLock::~DirectoryLock() {
  release_.set_value();
  heartbeat_.join();
  if (!was_taken_over()) ::unlink(path_.c_str());
  ::close(file_);
}

bool DirectoryLock::was_taken_over() const {
  const Owner owner = owner_in(path_);
  return owner.pid > 0 && (owner.pid != ::getpid() || owner.host != host_name());
}

void DirectoryLock::require_still_ours() const {
  if (was_taken_over()) {
    throw std::runtime_error(fmt::format("another job has taken over {}, so this one ends",
                                         quoted(path_.parent_path())));
  }
}

bool DirectoryLock::try_to_create() {
  file_ = ::open(path_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (file_ < 0 && errno == EEXIST) return false;
  const std::string owner = fmt::format("{} {}\n", host_name(), ::getpid());
  if (file_ >= 0) {
    ::flock(file_, LOCK_EX);
    if (::write(file_, owner.data(), owner.size()) >= 0) {
      ::fsync(file_);  // NFS would keep the name from other hosts for half a minute
      return true;
    }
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
  const Owner owner = owner_in(path_);

  bool alive = is_alive(owner, path_, file);
  // Another job may have replaced the dead owner's file in the meantime.
  struct stat opened {};
  struct stat named {};
  const bool unchanged = ::fstat(file, &opened) == 0 && ::stat(path_.c_str(), &named) == 0 &&
                         opened.st_ino == named.st_ino;
  if (!alive && unchanged) alive = ::unlink(path_.c_str()) != 0 && errno != ENOENT;
  ::close(file);
  return alive ? fmt::format("process {} on {}", owner.pid, printable(owner.host)) : "";
}

}  // namespace driftwalk
