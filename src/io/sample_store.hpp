#pragma once

#include <optional>

#include "io/sample_set.hpp"
#include "parallel/world.hpp"

namespace driftwalk {

/// Writes one series of samples. Each commit closes a part; small parts are merged into larger
/// ones, so that their number grows only as the log of the run's length. A file is removed only
/// once an index that does not list it is on disk. Every rank makes the same calls.
class SampleStore final : public RowWriter {
 public:
  SampleStore(World& world, SampleSet set) : world_(world), set_(std::move(set)) {}

  void append(std::size_t count, std::uint64_t bin, const Rows& rows) override;
  void set_time_step(double time_step) override { set_.time_step = time_step; }
  void set_paths(std::uint64_t walkers, double share) override;

  /// Makes all rows so far durable.
  void commit();

  /// Merges the latest parts if they are small. If `finished`, merges them anyway and seals them.
  void compact(bool finished);

  /// After the state is loaded: reads the index, and checks that its files cover the checkpoint.
  /// Changes nothing, and throws InputError on all ranks if they do not.
  void verify();

  /// Then drops the rows beyond the checkpoint, and the files of attempts that were cut short.
  void recover();

  template <class Visit>
  void fields(Visit& visit) {
    visit("sweeps", sweeps_);
  }

 private:
  Share my_columns() const { return set_.columns_of(world_.rank(), world_.size()); }
  void open(std::uint64_t first_sweep, std::uint64_t bin);
  void close();
  void rewrite_from(std::size_t first);
  void publish_index(const std::vector<SamplePart>& retired);

  World& world_;
  SampleSet set_;
  std::uint64_t sweeps_ = 0;    // that the rows so far cover
  bool has_new_share_ = false;  // which the index lacks
  std::optional<SamplePart> open_part_;
  std::optional<SampleFileWriter> writer_;
};

}  // namespace driftwalk
