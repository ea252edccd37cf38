#include "io/sample_file.hpp"

#include <algorithm>
#include <numeric>

#include "driftwalk/error.hpp"
#include "io/json.hpp"

namespace driftwalk {
namespace {

constexpr const char* kTableNames[] = {"energy", "variance", "weight", "unweighted_energy",
                                       "clock"};

}  // namespace

SampleFileWriter::SampleFileWriter(const fs::path& path, const SampleHeader& header) : file_(path) {
  const std::uint64_t chunk_rows = std::max<std::uint64_t>(16384 / header.columns, 1);
  chunk_size_ = chunk_rows * header.columns;
  file_.set_attribute("format_version", std::uint64_t{kFormatVersion});
  file_.set_attribute("bin_size", header.bin);
  file_.set_attribute("first_sweep", header.first_sweep);
  file_.set_attribute("first_chain", header.first_column);
  std::vector<std::uint64_t> ids(header.columns);
  std::iota(ids.begin(), ids.end(), header.first_column);
  file_.write("chain_id", ids);
  if (header.time_step > 0) file_.set_attribute("time_step", header.time_step);
  if (header.has_paths) file_.set_attribute("path_weights", std::uint64_t{1});
  for (int k = 0; k < header.tables(); ++k)
    buffers_[k].table = file_.add_table(kTableNames[k], header.columns, chunk_rows);
}

void SampleFileWriter::append_to(Buffer& buffer, std::span<const double> values) {
  while (buffer.table >= 0 && !values.empty()) {
    const std::size_t taken = std::min(values.size(), chunk_size_ - buffer.values.size());
    buffer.values.insert(buffer.values.end(), values.begin(), values.begin() + taken);
    values = values.subspan(taken);
    if (buffer.values.size() < chunk_size_) return;
    file_.append(buffer.table, buffer.values);
    buffer.values.clear();
  }
}

void SampleFileWriter::append(const Rows& rows) {
  const std::array tables{rows.energy, rows.variance, rows.weight, rows.unweighted, rows.clock};
  for (std::size_t k = 0; k < tables.size(); ++k) append_to(buffers_[k], tables[k]);
}

void SampleFileWriter::commit() {
  for (const Buffer& buffer : buffers_) {
    if (!buffer.values.empty()) file_.append(buffer.table, buffer.values);
  }
  file_.commit();
}

SampleFileReader::SampleFileReader(const fs::path& path) : file_(path) {
  const auto count = [&](const char* name, double least) {
    const double value = file_.attribute(name);
    if (value >= least && value < 0x1p62) return static_cast<std::uint64_t>(value);
    throw InputError(quoted(path) + " has an impossible " + name + "; restore it from a backup");
  };
  require_known_version(static_cast<long long>(count("format_version", 0)), path);
  const Window extent = file_.extent("energy");
  rows_ = extent.rows;
  header_ = {count("bin_size", 1),
             count("first_sweep", 0),
             file_.has_attribute("first_chain") ? count("first_chain", 0) : 0,
             extent.columns,
             file_.has_attribute("time_step") ? file_.attribute("time_step") : 0,
             file_.has_attribute("path_weights")};
}

void SampleFileReader::read(const Window& window, SampleRows& to, std::uint64_t offset,
                            std::uint64_t stride) const {
  const std::array tables{&to.energy, &to.variance, &to.weight, &to.unweighted, &to.clock};
  to.variance.resize(window.rows * stride);
  for (int k = 0; k < header_.tables(); ++k) {
    tables[k]->resize(window.rows * stride);
    file_.read(kTableNames[k], window, &(*tables[k])[offset], stride);
  }
}

}  // namespace driftwalk
