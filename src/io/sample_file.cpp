#include "io/sample_file.hpp"

#include <algorithm>
#include <numeric>

#include "driftwalk/error.hpp"
#include "io/json.hpp"

namespace driftwalk {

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
  energy_.table = file_.add_table("energy", header.columns, chunk_rows);
  if (header.has_variance()) {
    variance_.table = file_.add_table("variance", header.columns, chunk_rows);
  }
  if (header.time_step > 0) {
    file_.set_attribute("time_step", header.time_step);
    weight_.table = file_.add_table("weight", header.columns, chunk_rows);
  }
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

void SampleFileWriter::append(std::span<const double> energy, std::span<const double> variance,
                              std::span<const double> weight) {
  append_to(energy_, energy);
  append_to(variance_, variance);
  append_to(weight_, weight);
}

void SampleFileWriter::commit() {
  for (const Buffer* buffer : {&energy_, &variance_, &weight_}) {
    if (!buffer->values.empty()) file_.append(buffer->table, buffer->values);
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
  header_ = {count("bin_size", 1), count("first_sweep", 0),
             file_.has_attribute("first_chain") ? count("first_chain", 0) : 0, extent.columns,
             file_.has_attribute("time_step") ? file_.attribute("time_step") : 0};
}

void SampleFileReader::read(const Window& window, SampleRows& to, std::uint64_t offset,
                            std::uint64_t stride) const {
  to.energy.resize(window.rows * stride);
  to.variance.resize(to.energy.size());
  file_.read("energy", window, &to.energy[offset], stride);
  if (header_.has_variance()) file_.read("variance", window, &to.variance[offset], stride);
  if (header_.time_step > 0) {
    to.weight.resize(to.energy.size());
    file_.read("weight", window, &to.weight[offset], stride);
  }
}

}  // namespace driftwalk
