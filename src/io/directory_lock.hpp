#pragma once

#include <future>
#include <thread>

#include "io/files.hpp"

namespace driftwalk {

/// Keeps a second job out of a directory. The lock file names its owner, so this also works where
/// the file system refuses flock, does not share it between nodes, or keeps that of a dead node: on
/// the owner's host its process is looked up, and other hosts watch its heartbeat. A thread beats,
/// so that a long block or a slow checkpoint does not look like death.
class DirectoryLock {
 public:
  /// Takes over from a dead owner. Throws InputError if the owner is alive, or WriteError.
  explicit DirectoryLock(const fs::path& directory);
  ~DirectoryLock();
  DirectoryLock(const DirectoryLock&) = delete;
  DirectoryLock& operator=(const DirectoryLock&) = delete;

  /// Throws if another job has taken this one for dead.
  void require_still_ours() const;

 private:
  bool try_to_create();
  bool was_taken_over() const;
  /// Returns the owner if it is alive, and otherwise removes its lock.
  std::string living_owner() const;

  fs::path path_;
  int file_ = -1;
  std::promise<void> release_;
  std::thread heartbeat_;
};

}  // namespace driftwalk
