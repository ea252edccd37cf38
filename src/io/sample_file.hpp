#pragma once

// One rank's rows for one span of sweeps (docs/formats.md).

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "io/hdf5.hpp"
#include "methods/team.hpp"

namespace driftwalk {

struct SampleHeader {
  std::uint64_t bin = 1;
  std::uint64_t first_sweep = 0;
  std::uint64_t first_column = 0;  ///< a column is a chain, or a group of diffusion walkers
  std::uint64_t columns = 0;
  double time_step = 0;    ///< above 0 for diffusion Monte Carlo, whose rows have weights
  bool has_paths = false;  ///< path weights, whose columns are single walkers

  /// How many of the tables of SampleRows there are, from the first on.
  int tables() const { return has_paths ? 5 : time_step > 0 ? 3 : bin > 1 ? 2 : 1; }
};

/// As Rows. Those after the variance are empty if the file has none.
struct SampleRows {
  std::vector<double> energy;
  std::vector<double> variance;
  std::vector<double> weight;
  std::vector<double> unweighted;
  std::vector<double> clock;

  Rows view() const { return {energy, variance, weight, unweighted, clock}; }
};

class SampleFileWriter {
 public:
  SampleFileWriter(const fs::path& path, const SampleHeader& header);

  void append(const Rows& rows);
  void commit();

 private:
  struct Buffer {
    int table = -1;
    std::vector<double> values;
  };
  void append_to(Buffer& buffer, std::span<const double> values);

  Hdf5Writer file_;
  std::size_t chunk_size_;
  std::array<Buffer, 5> buffers_;
};

class SampleFileReader {
 public:
  explicit SampleFileReader(const fs::path& path);

  const SampleHeader& header() const { return header_; }
  std::uint64_t rows() const { return rows_; }

  /// Copies a window of this file into `to`, whose rows have `stride` columns, from column
  /// `offset`.
  void read(const Window& window, SampleRows& to, std::uint64_t offset, std::uint64_t stride) const;

 private:
  Hdf5Reader file_;
  SampleHeader header_;
  std::uint64_t rows_;
};

}  // namespace driftwalk
