#include "io/sample_store.hpp"

#include <fmt/format.h>

#include <set>
#include <stdexcept>

#include "driftwalk/error.hpp"

namespace driftwalk {
namespace {

// A part is merged with what follows it unless it is this many times as long.
constexpr std::uint64_t kMergeRatio = 8;
// Values per file, 1 GB of energies: longer files are not worth copying.
constexpr double kLargestMerge = 0x1p27;

}  // namespace

void SampleStore::open(std::uint64_t first_sweep, std::uint64_t bin) {
  open_part_ = {set_.next_number++, first_sweep, 0, bin, static_cast<std::uint64_t>(world_.size())};
  const Share mine = my_columns();
  if (mine.size() == 0) return;
  fs::create_directories(set_.directory);
  writer_.emplace(set_.file_of(*open_part_, world_.rank()),
                  SampleHeader{bin, first_sweep, mine.first, mine.size(), set_.time_step,
                               set_.path_share.has_value()});
}

void SampleStore::close() {
  if (writer_) writer_->commit();
  writer_.reset();
  set_.parts.push_back(*open_part_);
  open_part_.reset();
}

void SampleStore::set_paths(std::uint64_t walkers, double share) {
  has_new_share_ = has_new_share_ || (set_.path_share != share && !set_.parts.empty());
  set_.columns = walkers;
  set_.path_share = share;
}

void SampleStore::append(std::size_t count, std::uint64_t bin, const Rows& rows) {
  const Stopwatch::Scope scope(world_.stopwatch(), Activity::io);
  if (open_part_ && open_part_->bin != bin) close();
  if (!open_part_) open(sweeps_, bin);
  if (writer_) writer_->append(rows);
  open_part_->rows += count;
  sweeps_ += count * bin;
}

void SampleStore::publish_index(const std::vector<SamplePart>& retired) {
  world_.barrier();
  if (world_.is_root()) set_.write_index();
  world_.barrier();
  for (const SamplePart& part : retired) {
    for (std::uint64_t rank = world_.rank(); rank < part.ranks; rank += world_.size()) {
      fs::remove(set_.file_of(part, static_cast<int>(rank)));
    }
  }
}

void SampleStore::commit() {
  if (!open_part_ && !has_new_share_) return;
  if (open_part_) close();
  has_new_share_ = false;
  publish_index({});
}

void SampleStore::rewrite_from(std::size_t first) {
  const std::vector<SamplePart> retired(set_.parts.begin() + first, set_.parts.end());
  set_.parts.resize(first);
  open(retired[0].first_sweep, retired[0].bin);
  for (const SamplePart& part : retired) {
    try {
      set_.read(part, my_columns(), [&](const SampleRows& rows, std::uint64_t /*bin*/) {
        writer_->append(rows.view());
      });
    } catch (const InputError& error) {
      throw std::runtime_error(error.what());  // this rank's alone
    }
    open_part_->rows += part.rows;
  }
  close();
  publish_index(retired);
}

void SampleStore::compact(bool finished) {
  std::vector<SamplePart>& parts = set_.parts;
  if (parts.empty() || parts.back().sealed) return;
  const double width = static_cast<double>(set_.columns_of(0, world_.size()).size());
  std::size_t first = parts.size() - 1;
  for (std::uint64_t rows = parts[first].rows; first > 0; rows += parts[--first].rows) {
    const SamplePart& before = parts[first - 1];
    if (before.sealed || before.bin != parts.back().bin ||
        (before.rows + rows) * width > kLargestMerge)
      break;
    if (!finished && before.rows >= kMergeRatio * rows) break;
  }
  if (first + 1 < parts.size()) rewrite_from(first);
  if (!finished) return;
  for (SamplePart& part : parts) part.sealed = true;
  publish_index({});
}

void SampleStore::verify() {
  world_.together([&] {
    if (sweeps_ > 0 || fs::exists(set_.index_path()))
      set_ = SampleSet::from_index(set_.index_path());
    if (sweeps_ > (set_.parts.empty() ? 0 : set_.parts.back().end_sweep())) {
      throw InputError(
          fmt::format("{} lists fewer samples than the checkpoint; restore it from a backup",
                      quoted(set_.index_path())));
    }
    for (SamplePart part : set_.parts) {
      if (part.first_sweep >= sweeps_) break;
      // Reading checks the checksums, which is affordable for all but giant files.
      if (part.rows * my_columns().size() > kLargestMerge / 8) part.rows = 1;
      set_.read(part, my_columns(), [](const SampleRows& /*rows*/, std::uint64_t /*bin*/) {});
    }
  });
}

void SampleStore::recover() {
  std::vector<SamplePart>& parts = set_.parts;
  const std::size_t dropped =
      std::erase_if(parts, [&](const SamplePart& part) { return part.first_sweep >= sweeps_; });
  if (!parts.empty() && parts.back().end_sweep() > sweeps_) {
    parts.back().rows = (sweeps_ - parts.back().first_sweep) / parts.back().bin;
    rewrite_from(parts.size() - 1);
  } else if (dropped > 0) {
    publish_index({});
  }
  world_.barrier();
  if (world_.is_root() && fs::exists(set_.directory)) {
    std::set<fs::path> listed;
    for (const SamplePart& part : parts) {
      for (std::uint64_t rank = 0; rank < part.ranks; ++rank)
        listed.insert(set_.file_of(part, static_cast<int>(rank)));
    }
    const std::size_t name_length = set_.file_of({}, 0).filename().string().size();
    for (const auto& entry : fs::directory_iterator(set_.directory)) {
      const std::string name = entry.path().filename().string();
      const bool is_ours = name.starts_with(set_.prefix + "part-") && name.ends_with(".h5") &&
                           name.size() == name_length;
      if (is_temporary(name) || (is_ours && !listed.contains(entry.path())))
        fs::remove(entry.path());
    }
  }
  world_.barrier();
  compact(false);
}

}  // namespace driftwalk
