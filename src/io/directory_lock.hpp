#pragma once

#include "io/files.hpp"

namespace driftwalk {

/// Keeps a second job out of a directory. The lock file names its owner, so this also works where
/// the file system refuses flock, or does not share it between nodes: on the owner's host its
/// process is looked up, and other hosts watch its heartbeat.
class DirectoryLock {
 public:
  /// Takes over from a dead owner. Throws InputError if the owner is alive, or WriteError.
  explicit DirectoryLock(const fs::path& directory);
  ~DirectoryLock();
  DirectoryLock(const DirectoryLock&) = delete;
  DirectoryLock& operator=(const DirectoryLock&) = delete;

  /// To be called every few seconds. Throws if another job has taken this one for dead.
  void heartbeat() const;

 private:
  bool try_to_create();
  bool was_taken_over() const;
  /// Returns the owner if it is alive, and otherwise removes its lock.
  std::string living_owner() const;

  fs::path path_;
  int file_ = -1;
};

}  // namespace driftwalk
