#pragma once

#include <cstdint>
#include <optional>

#include "io/archive.hpp"
#include "parallel/world.hpp"

namespace driftwalk {

/// The numbered checkpoints of a result directory. Each is a directory with one file per rank and
/// one shared file. It gets its name only when it is complete, and the one before it is kept.
/// Every rank makes the same calls.
class Checkpoints {
 public:
  Checkpoints(World& world, const fs::path& result_directory, std::uint64_t groups);

  /// This rank's share of the newest checkpoint, or of the one before it, whatever number of ranks
  /// wrote it. Nothing if there is none: the job then starts from its beginning.
  std::optional<Snapshot> load(bool previous);

  /// Removes the checkpoint that load() passed over, before the samples it relies on are dropped.
  void forget_newer();

  void save(Snapshot snapshot);

 private:
  std::vector<std::uint64_t> numbers() const;
  fs::path path_of(std::uint64_t number) const;
  void keep_only(std::uint64_t one, std::uint64_t other) const;
  Snapshot read(const fs::path& from, const std::string& remedy) const;

  World& world_;
  fs::path directory_;
  std::uint64_t groups_;
  std::uint64_t newest_ = 0;
  std::uint64_t good_ = 0;  // the last one loaded or saved
};

}  // namespace driftwalk
