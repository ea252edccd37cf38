#pragma once

#include <optional>
#include <string>

namespace driftwalk {

/// What the environment says about the program that started this process.
struct Launcher {
  std::string name;        ///< empty if there is none
  long rank = 0;           ///< of this process, among
  long size = 1;           ///< at least so many that it started
  bool wants_mpi = false;  ///< a job is to start MPI

  /// This is a copy other than the first, straight from a launcher. It leaves to the first what is
  /// to be done or said once. A process that has only inherited a rank's variables is never spare.
  bool is_spare = false;

  /// Seconds from the first sign of a Ctrl-C to the KILL, where no setting can lengthen them.
  std::optional<double> fixed_grace;

  /// Why its copies cannot see each other through this MPI `library`, and what to do about it.
  std::string mismatch_with(const std::string& library) const;

  /// Advice to give beforehand where the `library` may end the process as it starts. Only the first
  /// copy has any.
  std::optional<std::string> doubt_about(const std::string& library) const;
};

/// DRIFTWALK_MPI=0 denies any launcher, and DRIFTWALK_MPI=1 starts MPI whatever is found.
Launcher find_launcher();

}  // namespace driftwalk
