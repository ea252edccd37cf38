#include "io/hdf5.hpp"

#include <fmt/format.h>
#include <hdf5.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fstream>

#include "driftwalk/error.hpp"

namespace driftwalk {
namespace {

void start_hdf5() {
  [[maybe_unused]] static const bool started = [] {
    // No file is changed once it has its name, so locks protect nothing, and some file systems
    // refuse them.
    ::setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);
    H5dont_atexit();  // its clean-up crashes on a file that failed to close
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    return true;
  }();
}

/// The innermost message of HDF5's error stack, or just the system's words if it quotes them.
std::string hdf5_cause() {
  std::string cause;
  const auto take_first = [](unsigned depth, const H5E_error2_t* error, void* to) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(to) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, take_first, &cause);
  const std::string marker = "error message = '";
  const std::size_t at = cause.find(marker);
  if (at == std::string::npos) return cause;
  const std::size_t first = at + marker.size();
  return cause.substr(first, cause.find('\'', first) - first);
}

}  // namespace

std::string hdf5_version() {
  unsigned major = 0, minor = 0, release = 0;
  H5get_libversion(&major, &minor, &release);
  return fmt::format("HDF5 {}.{}.{}", major, minor, release);
}

bool looks_like_hdf5(const fs::path& path) {
  if (!fs::is_regular_file(path)) return false;  // a pipe can be read only once
  char start[4] = {};
  std::ifstream(path, std::ios::binary).read(start, sizeof start);
  return std::memcmp(start, "\x89HDF", sizeof start) == 0 || path.extension() == ".h5";
}

Hdf5Id::~Hdf5Id() {
  if (id_ >= 0) H5Idec_ref(id_);
}

Hdf5Writer::Hdf5Writer(const fs::path& path) : path_(path), temporary_(temporary_name(path)) {
  start_hdf5();
  const Hdf5Id access(checked(H5Pcreate(H5P_FILE_ACCESS)));
  checked(H5Pset_cache(access, 0, 0, 0, 1));  // whole chunks arrive, so a cache only copies them
  // Older layouts have no checksum on the metadata, where one wrong bit can rescale every value.
  checked(H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110));
  file_ = Hdf5Id(checked(H5Fcreate(temporary_.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access)));
}

Hdf5Writer::~Hdf5Writer() {
  std::error_code ignored;
  fs::remove(temporary_, ignored);
}

std::int64_t Hdf5Writer::checked(std::int64_t result) const {
  if (result >= 0) return result;
  throw WriteError(path_, hdf5_cause());
}

void Hdf5Writer::write_attribute(const char* name, std::int64_t type, const void* value) {
  const Hdf5Id space(checked(H5Screate(H5S_SCALAR)));
  const Hdf5Id attribute(checked(H5Acreate2(file_, name, type, space, H5P_DEFAULT, H5P_DEFAULT)));
  checked(H5Awrite(attribute, type, value));
}

// Counts are stored signed, since NumPy turns a mix of signed and unsigned integers into floats.
void Hdf5Writer::set_attribute(const char* name, std::uint64_t value) {
  write_attribute(name, H5T_NATIVE_INT64, &value);
}

void Hdf5Writer::set_attribute(const char* name, double value) {
  write_attribute(name, H5T_NATIVE_DOUBLE, &value);
}

void Hdf5Writer::write_dataset(const std::string& name, std::int64_t type, const void* values,
                               const std::vector<std::uint64_t>& shape) {
  const std::vector<hsize_t> dims(shape.begin(), shape.end());
  const Hdf5Id space(
      checked(H5Screate_simple(static_cast<int>(dims.size()), dims.data(), nullptr)));
  const Hdf5Id links(checked(H5Pcreate(H5P_LINK_CREATE)));
  checked(H5Pset_create_intermediate_group(links, 1));
  const Hdf5Id layout(checked(H5Pcreate(H5P_DATASET_CREATE)));
  if (!dims.empty() && std::ranges::min(dims) > 0) {
    checked(H5Pset_chunk(layout, static_cast<int>(dims.size()), dims.data()));
    checked(H5Pset_fletcher32(layout));
  }
  const Hdf5Id dataset(
      checked(H5Dcreate2(file_, name.c_str(), type, space, links, layout, H5P_DEFAULT)));
  checked(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
  checked(H5Dflush(dataset));
}

void Hdf5Writer::write(const std::string& name, std::span<const double> values,
                       const std::vector<std::uint64_t>& shape) {
  write_dataset(name, H5T_NATIVE_DOUBLE, values.data(), shape);
}

void Hdf5Writer::write(const std::string& name, std::span<const std::uint64_t> values) {
  write_dataset(name, H5T_NATIVE_INT64, values.data(), {values.size()});
}

int Hdf5Writer::add_table(const char* name, std::uint64_t columns, std::uint64_t chunk_rows) {
  const hsize_t empty[] = {0, columns}, most[] = {H5S_UNLIMITED, columns},
                chunk[] = {chunk_rows, columns};
  const Hdf5Id space(checked(H5Screate_simple(2, empty, most)));
  const Hdf5Id layout(checked(H5Pcreate(H5P_DATASET_CREATE)));
  checked(H5Pset_chunk(layout, 2, chunk));
  checked(H5Pset_fletcher32(layout));
  tables_.push_back({Hdf5Id(checked(H5Dcreate2(file_, name, H5T_IEEE_F64LE, space, H5P_DEFAULT,
                                               layout, H5P_DEFAULT))),
                     columns, 0});
  return static_cast<int>(tables_.size()) - 1;
}

void Hdf5Writer::append(int table, std::span<const double> rows) {
  Table& to = tables_[table];
  const hsize_t start[] = {to.rows, 0}, count[] = {rows.size() / to.columns, to.columns};
  const hsize_t extent[] = {to.rows += count[0], to.columns};
  checked(H5Dset_extent(to.dataset, extent));
  const Hdf5Id target(checked(H5Dget_space(to.dataset)));
  const Hdf5Id source(checked(H5Screate_simple(2, count, nullptr)));
  checked(H5Sselect_hyperslab(target, H5S_SELECT_SET, start, nullptr, count, nullptr));
  checked(H5Dwrite(to.dataset, H5T_NATIVE_DOUBLE, source, target, H5P_DEFAULT, rows.data()));
}

void Hdf5Writer::commit() {
  for (Table& table : tables_) checked(H5Dclose(table.dataset.release()));
  checked(H5Fclose(file_.release()));
  publish(temporary_, path_);
}

Hdf5Reader::Hdf5Reader(const fs::path& path) : path_(path) {
  start_hdf5();
  file_ = Hdf5Id(checked(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT)));
}

std::int64_t Hdf5Reader::checked(std::int64_t result) const {
  if (result >= 0) return result;
  throw InputError(fmt::format(
      "{} is missing, corrupt or not a sample file ({}); restore it from a backup, or repeat the "
      "job from its input.ini",
      quoted(path_), hdf5_cause()));
}

bool Hdf5Reader::has_attribute(const char* name) const {
  return checked(H5Aexists(file_, name)) > 0;
}

double Hdf5Reader::attribute(const char* name) const {
  const Hdf5Id attribute(checked(H5Aopen(file_, name, H5P_DEFAULT)));
  const Hdf5Id space(checked(H5Aget_space(attribute)));
  checked(H5Sget_simple_extent_npoints(space) == 1 ? 0 : -1);
  double value = 0;
  checked(H5Aread(attribute, H5T_NATIVE_DOUBLE, &value));
  return value;
}

void Hdf5Reader::read_all() const {
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char* name, const H5L_info_t*, void* to) -> herr_t {
    static_cast<std::vector<std::string>*>(to)->emplace_back(name);
    return 0;
  };
  checked(H5Lvisit(file_, H5_INDEX_NAME, H5_ITER_NATIVE, collect, &names));
  for (const std::string& name : names) {
    const Hdf5Id object(checked(H5Oopen(file_, name.c_str(), H5P_DEFAULT)));
    if (H5Iget_type(object) != H5I_DATASET) continue;
    const Hdf5Id space(checked(H5Dget_space(object)));
    std::vector<double> values(checked(H5Sget_simple_extent_npoints(space)));
    checked(H5Dread(object, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  }
}

Window Hdf5Reader::extent(const char* name) const {
  const Hdf5Id dataset(checked(H5Dopen2(file_, name, H5P_DEFAULT)));
  const Hdf5Id space(checked(H5Dget_space(dataset)));
  checked(H5Sget_simple_extent_ndims(space) == 2 ? 0 : -1);
  hsize_t dims[2] = {};
  checked(H5Sget_simple_extent_dims(space, dims, nullptr));
  return {0, dims[0], 0, dims[1]};
}

void Hdf5Reader::read(const char* name, const Window& window, double* to,
                      std::uint64_t stride) const {
  const hsize_t start[] = {window.first_row, window.first_column}, origin[] = {0, 0};
  const hsize_t count[] = {window.rows, window.columns}, padded[] = {window.rows, stride};
  const Hdf5Id dataset(checked(H5Dopen2(file_, name, H5P_DEFAULT)));
  const Hdf5Id source(checked(H5Dget_space(dataset)));
  const Hdf5Id target(checked(H5Screate_simple(2, padded, nullptr)));
  checked(H5Sselect_hyperslab(source, H5S_SELECT_SET, start, nullptr, count, nullptr));
  checked(H5Sselect_hyperslab(target, H5S_SELECT_SET, origin, nullptr, count, nullptr));
  checked(H5Dread(dataset, H5T_NATIVE_DOUBLE, target, source, H5P_DEFAULT, to));
}

}  // namespace driftwalk
