#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>

#include "driftwalk/error.hpp"
#include "methods/team.hpp"
#include "parallel/launcher.hpp"
#include "parallel/stopwatch.hpp"

namespace driftwalk {

/// Thrown on all ranks alike, so they can leave in order. After any other exception the other ranks
/// may be waiting for this one.
class SharedInputError : public InputError {
 public:
  using InputError::InputError;
};

/// Thrown on all ranks alike if a signal or the time limit ends long set-up work.
struct SetupStopped {
  std::string reason;  ///< as the summary's stopped_by
};

/// All MPI ranks, and the only code that calls MPI. Until join() it is a team of one and leaves
/// MPI alone.
class World final : public Team {
 public:
  World() = default;
  ~World() override;
  World(const World&) = delete;
  World& operator=(const World&) = delete;

  /// Starts MPI if there is a launcher. Throws SharedInputError if that has started copies which
  /// cannot see each other.
  void join();
  const Launcher& launcher() const { return launcher_; }

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  bool is_root() const { return rank_ == 0; }
  Stopwatch& stopwatch() { return stopwatch_; }

  void sum_words(std::span<std::int64_t> words) override;
  void gather(std::span<float> numbers, std::span<const Share> shares) override;
  std::pair<std::uint64_t, std::uint64_t> prefix_sum(std::uint64_t value) override;
  std::vector<double> deliver(Parcels parcels, std::size_t expected) override;

  /// Leaves the largest of each value on every rank.
  void maximize(std::span<double> values);
  void barrier();

  /// The `values` of each rank on this host, one rank after another. All give equally many.
  std::vector<double> gather_on_host(std::span<const double> values);

  /// Runs `work` on rank 0 and gives its result to all. An InputError is shared with all.
  std::string from_root(const std::function<std::string()>& work);

  /// Runs `work` on every rank. If any throws InputError, all share that of the lowest such rank.
  /// Work that allows interruptions may also end in SetupStopped.
  void together(const std::function<void()>& work);
  /// For that work, in seconds since the program started.
  void set_time_limit(std::optional<double> seconds) { time_limit_ = seconds; }

  /// For a rank that has caught an error of unknown reach. True if all ranks call this with the
  /// same `cause` within seconds, and so can go on together. Otherwise the job must be aborted.
  bool all_fail_with(const std::string& cause);

  /// Ends the whole job at once: the others may be waiting for this rank.
  [[noreturn]] void abort(int exit_code) const;

  static std::string library_version();

 private:
  void broadcast(std::string& text, int from);

  Stopwatch stopwatch_;
  Launcher launcher_ = find_launcher();
  std::optional<double> time_limit_;
  bool uses_mpi_ = false;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace driftwalk
