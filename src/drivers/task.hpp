#pragma once

#include <memory>

#include "io/archive.hpp"

namespace driftwalk {

class Job;

/// What one of the resumable commands does. Every rank makes the same calls.
class Task {
 public:
  virtual ~Task() = default;

  /// Goes on from wherever the state is.
  virtual void run() = 0;
  virtual void fields(Archive& archive) = 0;

  /// Adds the results so far to the summary; rank 0 also writes the task's own files.
  virtual void summarize(Json& summary) = 0;
};

std::unique_ptr<Task> make_run_task(Job& job);
std::unique_ptr<Task> make_scan_task(Job& job);
std::unique_ptr<Task> make_optimize_task(Job& job);
std::unique_ptr<Task> make_dmc_task(Job& job);

}  // namespace driftwalk
