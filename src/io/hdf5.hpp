#pragma once

// The little of HDF5 that driftwalk needs.

#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "io/files.hpp"

namespace driftwalk {

std::string hdf5_version();
bool looks_like_hdf5(const fs::path& path);

/// Owns an HDF5 identifier.
class Hdf5Id {
 public:
  Hdf5Id() = default;
  explicit Hdf5Id(std::int64_t id) : id_(id) {}
  Hdf5Id(Hdf5Id&& other) noexcept : id_(other.release()) {}
  Hdf5Id& operator=(Hdf5Id&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Hdf5Id();
  operator std::int64_t() const { return id_; }
  std::int64_t release() { return std::exchange(id_, -1); }

 private:
  std::int64_t id_ = -1;
};

/// Writes under a temporary name, since a file that is open when its writer dies may be lost whole.
/// Failures throw WriteError.
class Hdf5Writer {
 public:
  explicit Hdf5Writer(const fs::path& path);
  ~Hdf5Writer();

  void set_attribute(const char* name, std::uint64_t value);
  void set_attribute(const char* name, double value);

  /// A whole dataset; an empty shape is a scalar, and any other has a checksum. Groups in `name`
  /// are made as needed.
  void write(const std::string& name, std::span<const double> values,
             const std::vector<std::uint64_t>& shape);
  void write(const std::string& name, std::span<const std::uint64_t> values);

  /// Adds a table that grows by rows, in checksummed chunks, and returns its number.
  int add_table(const char* name, std::uint64_t columns, std::uint64_t chunk_rows);
  void append(int table, std::span<const double> rows);

  /// Closes the file and gives it its name.
  void commit();

 private:
  struct Table {
    Hdf5Id dataset;
    std::uint64_t columns;
    std::uint64_t rows;
  };

  std::int64_t checked(std::int64_t result) const;
  void write_attribute(const char* name, std::int64_t type, const void* value);
  void write_dataset(const std::string& name, std::int64_t type, const void* values,
                     const std::vector<std::uint64_t>& shape);

  fs::path path_;
  fs::path temporary_;
  Hdf5Id file_;
  std::vector<Table> tables_;
};

/// A rectangle of a table.
struct Window {
  std::uint64_t first_row = 0;
  std::uint64_t rows = 0;
  std::uint64_t first_column = 0;
  std::uint64_t columns = 0;
};

/// Failures throw InputError.
class Hdf5Reader {
 public:
  explicit Hdf5Reader(const fs::path& path);

  bool has_attribute(const char* name) const;
  double attribute(const char* name) const;

  /// Reads every dataset, and so verifies all checksums.
  void read_all() const;

  Window extent(const char* name) const;
  /// Reads the window into rows of `to` that are `stride` apart.
  void read(const char* name, const Window& window, double* to, std::uint64_t stride) const;

 private:
  std::int64_t checked(std::int64_t result) const;

  fs::path path_;
  Hdf5Id file_;
};

}  // namespace driftwalk
