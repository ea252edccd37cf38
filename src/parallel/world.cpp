#include "parallel/world.hpp"

#include <mpi.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <sstream>
#include <thread>
#include <vector>

#include "parallel/signals.hpp"
#include "system/interruption.hpp"

namespace driftwalk {
namespace {

enum Tag { kParcelTag, kSumTag, kUpTag, kDownTag, kFailureTag };

constexpr double kSecondsToFailAlike = 5;

// Results are summed with MPI_Reduce. What goes back down, and the few numbers that steer a job,
// travel on a binomial tree in log P steps: a library's broadcast can take P (docs/scaling.md).

/// A node's parent is `reach` below it, and its children are the lower powers of two above it.
int reach_of(int node, int size) {
  return node == 0 ? static_cast<int>(std::bit_ceil(static_cast<unsigned>(size))) : node & -node;
}

template <class T>
void hand_down(std::span<T> values, MPI_Datatype type, const Team& team, int root) {
  const int count = static_cast<int>(values.size()), size = team.size();
  const int node = (team.rank() - root + size) % size, reach = reach_of(node, size);
  if (node > 0) {
    MPI_Recv(values.data(), count, type, (node - reach + root) % size, kDownTag, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
  }
  for (int step = reach / 2; step > 0; step /= 2) {
    if (node + step >= size) continue;
    MPI_Send(values.data(), count, type, (node + step + root) % size, kDownTag, MPI_COMM_WORLD);
  }
}

}  // namespace

void World::join() {
  if (launcher_.wants_mpi) {
    start_interruptibly([] {
      int provided = 0;  // the only other thread is the heartbeat, which never calls MPI
      MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    });
    uses_mpi_ = true;
    stopwatch_.skip();  // starting the job is the launcher's time
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }
  if (size_ == 1 && launcher_.size > 1)
    throw SharedInputError(launcher_.mismatch_with(library_version()));
}

World::~World() {
  if (uses_mpi_) MPI_Finalize();
}

void World::sum_words(std::span<std::int64_t> words) {
  if (!uses_mpi_) return;
  const Stopwatch::Scope scope(stopwatch_, Activity::communication);
  MPI_Reduce(is_root() ? MPI_IN_PLACE : words.data(), is_root() ? words.data() : nullptr,
             static_cast<int>(words.size()), MPI_INT64_T, MPI_SUM, 0, MPI_COMM_WORLD);
  hand_down(words, MPI_INT64_T, *this, 0);
}

void World::gather(std::span<float> numbers, std::span<const Share> shares) {
  if (!uses_mpi_) return;
  const Stopwatch::Scope scope(stopwatch_, Activity::communication);
  std::vector<int> counts, places;
  for (const Share& share : shares) {
    counts.push_back(static_cast<int>(share.size()));
    places.push_back(static_cast<int>(share.first));
  }
  MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_FLOAT, numbers.data(), counts.data(), places.data(),
                 MPI_FLOAT, MPI_COMM_WORLD);
}

/// Recursive doubling gives both sums in log P steps. MPI_Exscan may take P.
std::pair<std::uint64_t, std::uint64_t> World::prefix_sum(std::uint64_t value) {
  if (!uses_mpi_) return Team::prefix_sum(value);
  const Stopwatch::Scope scope(stopwatch_, Activity::communication);
  // The lowest ranks pair up, so that a power of two is left: the even one speaks for both.
  const int speakers = static_cast<int>(std::bit_floor(static_cast<unsigned>(size_)));
  const int pairs = size_ - speakers;
  const bool is_paired = rank_ < 2 * pairs;
  std::array<std::uint64_t, 2> sums{0, value};
  auto& [before, total] = sums;
  if (is_paired && rank_ % 2 == 1) {
    MPI_Send(&value, 1, MPI_UINT64_T, rank_ - 1, kSumTag, MPI_COMM_WORLD);
    MPI_Recv(sums.data(), 2, MPI_UINT64_T, rank_ - 1, kSumTag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return {before, total};
  }
  std::uint64_t theirs = 0;
  if (is_paired) {
    MPI_Recv(&theirs, 1, MPI_UINT64_T, rank_ + 1, kSumTag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    total += theirs;
  }
  const int me = is_paired ? rank_ / 2 : rank_ - pairs;
  for (int bit = 1; bit < speakers; bit *= 2) {
    const int other = me ^ bit, partner = other + std::min(other, pairs);
    MPI_Sendrecv(&total, 1, MPI_UINT64_T, partner, kSumTag, &theirs, 1, MPI_UINT64_T, partner,
                 kSumTag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (other < me) before += theirs;
    total += theirs;
  }
  if (is_paired) {
    const std::array<std::uint64_t, 2> next{before + value, total};
    MPI_Send(next.data(), 2, MPI_UINT64_T, rank_ + 1, kSumTag, MPI_COMM_WORLD);
  }
  return {before, total};
}

/// Parcels of successive calls cannot mix, because a prefix_sum() stands between them.
std::vector<double> World::deliver(Parcels parcels, std::size_t expected) {
  std::vector<double> arrived = std::move(parcels[rank_]);
  parcels.erase(rank_);
  if (!uses_mpi_) return arrived;
  const Stopwatch::Scope scope(stopwatch_, Activity::communication);
  std::vector<MPI_Request> requests;
  for (const auto& [to, parcel] : parcels) {
    MPI_Isend(parcel.data(), static_cast<int>(parcel.size()), MPI_DOUBLE, to, kParcelTag,
              MPI_COMM_WORLD, &requests.emplace_back());
  }
  std::size_t filled = arrived.size();
  arrived.resize(expected);
  while (filled < expected) {
    MPI_Status status;
    int count = 0;
    MPI_Recv(&arrived[filled], static_cast<int>(expected - filled), MPI_DOUBLE, MPI_ANY_SOURCE,
             kParcelTag, MPI_COMM_WORLD, &status);
    MPI_Get_count(&status, MPI_DOUBLE, &count);
    filled += count;
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  return arrived;
}

void World::maximize(std::span<double> values) {
  if (!uses_mpi_) return;
  const Stopwatch::Scope scope(stopwatch_, Activity::communication);
  const int count = static_cast<int>(values.size()), reach = reach_of(rank_, size_);
  std::vector<double> theirs(values.size());
  for (int step = 1; step < reach && rank_ + step < size_; step *= 2) {
    MPI_Recv(theirs.data(), count, MPI_DOUBLE, rank_ + step, kUpTag, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    for (int k = 0; k < count; ++k) values[k] = std::max(values[k], theirs[k]);
  }
  if (!is_root()) MPI_Send(values.data(), count, MPI_DOUBLE, rank_ - reach, kUpTag, MPI_COMM_WORLD);
  hand_down(values, MPI_DOUBLE, *this, 0);
}

void World::barrier() {
  double nothing = 0;
  maximize({&nothing, 1});
}

std::vector<double> World::gather_on_host(std::span<const double> values) {
  if (!uses_mpi_) return {values.begin(), values.end()};
  const Stopwatch::Scope scope(stopwatch_, Activity::communication);
  MPI_Comm host = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
  int ranks = 0;
  MPI_Comm_size(host, &ranks);
  std::vector<double> all(values.size() * ranks);
  const int count = static_cast<int>(values.size());
  MPI_Allgather(values.data(), count, MPI_DOUBLE, all.data(), count, MPI_DOUBLE, host);
  MPI_Comm_free(&host);
  return all;
}

void World::broadcast(std::string& text, int from) {
  if (!uses_mpi_) return;
  const Stopwatch::Scope scope(stopwatch_, Activity::communication);
  std::uint64_t size = text.size();
  hand_down(std::span(&size, 1), MPI_UINT64_T, *this, from);
  text.resize(size);
  hand_down(std::span(text), MPI_CHAR, *this, from);
}

void World::together(const std::function<void()>& work) {
  // Work that is nearly done goes on, so that the job can stop in its usual way.
  constexpr double kSecondsOfGrace = 0.3;
  double due = HUGE_VAL;
  const double earliest = stopwatch_.elapsed() + kSecondsOfGrace;
  std::string message;
  std::array<double, 3> outcome{-1.0 * size_, 0, 0};
  auto& [failing, stopped, signal] = outcome;  // the first is minus the lowest rank that failed
  try {
    const InterruptionWatch watch([&] {
      const double now = stopwatch_.elapsed();
      if (stop_signal() != 0) due = std::min(due, now + kSecondsOfGrace);
      if (now > std::max(std::min(due, time_limit_.value_or(due)), earliest)) throw SetupStopped{};
    });
    work();
  } catch (const InputError& error) {
    message = error.what();
    failing = -rank_;
  } catch (const SetupStopped&) {
    stopped = 1;
    signal = stop_signal();
  }
  maximize(outcome);
  if (failing > -size_) {
    broadcast(message, static_cast<int>(-failing));
    throw SharedInputError(message);
  }
  if (stopped > 0)
    throw SetupStopped{signal > 0 ? "signal " + std::to_string(std::lround(signal))
                                  : "the time limit"};
}

std::string World::from_root(const std::function<std::string()>& work) {
  std::string result;
  together([&] {
    if (is_root()) result = work();
  });
  broadcast(result, 0);
  return result;
}

/// The others may be waiting in any call, so this one has a tag of its own and never blocks.
bool World::all_fail_with(const std::string& cause) {
  if (!uses_mpi_) return true;
  const double deadline = stopwatch_.elapsed() + kSecondsToFailAlike;
  const std::uint64_t ours = std::hash<std::string>()(cause);
  const auto hears_the_same = [&](int from) {
    for (int has_come = 0; stopwatch_.elapsed() < deadline;) {
      MPI_Iprobe(from, kFailureTag, MPI_COMM_WORLD, &has_come, MPI_STATUS_IGNORE);
      if (has_come != 0) {
        std::uint64_t theirs = 0;
        MPI_Recv(&theirs, 1, MPI_UINT64_T, from, kFailureTag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        return theirs == ours;
      }
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    return false;
  };
  const auto say = [&](int to) {
    MPI_Send(&ours, 1, MPI_UINT64_T, to, kFailureTag, MPI_COMM_WORLD);  // so small that it is eager
  };
  if (!is_root()) {
    say(0);
    return hears_the_same(0);
  }
  for (int rank = 1; rank < size_; ++rank) {
    if (!hears_the_same(rank)) return false;
  }
  for (int rank = 1; rank < size_; ++rank) say(rank);
  return true;
}

void World::abort(int exit_code) const {
  if (uses_mpi_) MPI_Abort(MPI_COMM_WORLD, exit_code);
  std::_Exit(exit_code);
}

std::string World::library_version() {
  char text[MPI_MAX_LIBRARY_VERSION_STRING];
  int length = 0;
  MPI_Get_library_version(text, &length);
  const std::string all(text);
  std::istringstream words(all.substr(0, all.find_first_of(",\n")));
  std::string version;  // MPICH pads its words with tabs
  for (std::string word; words >> word;) version += (version.empty() ? "" : " ") + word;
  return version;
}

}  // namespace driftwalk
