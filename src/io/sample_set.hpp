#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "io/sample_file.hpp"
#include "methods/team.hpp"

namespace driftwalk {

/// Within the samples of a job with path weights, the folder of its variational run.
inline constexpr const char* kVariationalFolder = "variational/";

/// A span of sweeps, stored as one file for each rank that had chains.
struct SamplePart {
  std::uint64_t number = 0;
  std::uint64_t first_sweep = 0;
  std::uint64_t rows = 0;
  std::uint64_t bin = 1;
  std::uint64_t ranks = 1;
  bool sealed = false;  ///< it ended a finished run, and is never rewritten

  std::uint64_t end_sweep() const { return first_sweep + rows * bin; }
};

/// The committed samples of one series, as its index file lists them.
struct SampleSet {
  using RowSink = std::function<void(const SampleRows&, std::uint64_t bin)>;

  fs::path directory;
  std::string prefix;  ///< of its file names
  std::uint64_t columns = 0;
  double time_step = 0;  ///< as in SampleHeader
  std::uint64_t next_number = 0;
  std::vector<SamplePart> parts{};
  fs::path single_file{};  ///< if set, the set is this one file
  /// With path weights: the share of this time step in what diffusion gains at time step zero.
  std::optional<double> path_share{};

  static SampleSet from_index(const fs::path& index);
  static SampleSet from_file(const fs::path& file);

  fs::path index_path() const { return directory / (prefix + "index.json"); }
  void write_index() const;

  fs::path file_of(const SamplePart& part, int rank) const;
  Share columns_of(int rank, std::uint64_t ranks) const;

  /// Passes the part's rows, for these columns, to `take` in pieces of bounded size. Throws
  /// InputError if a file is missing or damaged.
  void read(const SamplePart& part, Share wanted, const RowSink& take) const;
};

}  // namespace driftwalk
