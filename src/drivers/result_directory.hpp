#pragma once

#include <optional>
#include <string>

#include "drivers/settings.hpp"
#include "io/directory_lock.hpp"

namespace driftwalk {

/// The job whose results a directory holds. Throws InputError.
JobRecord read_job_record(const fs::path& directory);

/// A job's claim on its directory. Only rank 0 holds one. Failures throw InputError.
class ResultDirectory {
 public:
  /// Claims `requested` unless it holds results, or else a directory with a new name.
  void create(const std::string& requested, const JobRecord& job);

  /// Undoes create() for a job that is refused after all.
  void withdraw();

  /// Claims the directory of an earlier job, and returns that job.
  JobRecord reopen(const fs::path& path);

  /// Records the longer job that `resume` asks for.
  void extend(const JobRecord& before, const JobRecord& after) const;

  const fs::path& path() const { return path_; }
  void require_still_ours() const { lock_->require_still_ours(); }

 private:
  void require_no_results() const;
  void write_record(const JobRecord& job) const;

  fs::path path_;
  bool is_new_ = false;
  std::optional<DirectoryLock> lock_;
};

}  // namespace driftwalk
