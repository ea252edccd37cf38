#include "parallel/world.hpp"

#include <mpi.h>

#include <algorithm>
#include <cstdlib>
#include <sstream>
#include <vector>

#include "parallel/signals.hpp"

namespace driftwalk {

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

void World::sum(ExactSums& sums) {
  if (!uses_mpi_) return;
  const Stopwatch::Scope scope(stopwatch_, Activity::communication);
  const std::span<std::int64_t> words = sums.words();
  const int count = static_cast<int>(words.size());
  MPI_Reduce(is_root() ? MPI_IN_PLACE : words.data(), is_root() ? words.data() : nullptr, count,
             MPI_INT64_T, MPI_SUM, 0, MPI_COMM_WORLD);
  MPI_Bcast(words.data(), count, MPI_INT64_T, 0, MPI_COMM_WORLD);
}

std::pair<std::uint64_t, std::uint64_t> World::prefix_sum(std::uint64_t value) {
  if (!uses_mpi_) return Team::prefix_sum(value);
  const Stopwatch::Scope scope(stopwatch_, Activity::communication);
  std::uint64_t before = 0;
  std::uint64_t total = 0;
  MPI_Exscan(&value, &before, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
  MPI_Allreduce(&value, &total, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
  return {is_root() ? 0 : before, total};
}

/// Parcels of successive calls cannot mix, because a prefix_sum() stands between them.
std::vector<double> World::deliver(Parcels parcels, std::size_t expected) {
  std::vector<double> arrived = std::move(parcels[rank_]);
  parcels.erase(rank_);
  if (!uses_mpi_) return arrived;
  const Stopwatch::Scope scope(stopwatch_, Activity::communication);
  std::vector<MPI_Request> requests;
  for (const auto& [to, parcel] : parcels) {
    MPI_Isend(parcel.data(), static_cast<int>(parcel.size()), MPI_DOUBLE, to, 0, MPI_COMM_WORLD,
              &requests.emplace_back());
  }
  std::size_t filled = arrived.size();
  arrived.resize(expected);
  while (filled < expected) {
    MPI_Status status;
    int count = 0;
    MPI_Recv(&arrived[filled], static_cast<int>(expected - filled), MPI_DOUBLE, MPI_ANY_SOURCE, 0,
             MPI_COMM_WORLD, &status);
    MPI_Get_count(&status, MPI_DOUBLE, &count);
    filled += count;
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  return arrived;
}

void World::maximize(std::span<double> values) {
  if (!uses_mpi_) return;
  const Stopwatch::Scope scope(stopwatch_, Activity::communication);
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_MAX,
                MPI_COMM_WORLD);
}

void World::barrier() {
  if (!uses_mpi_) return;
  const Stopwatch::Scope scope(stopwatch_, Activity::communication);
  MPI_Barrier(MPI_COMM_WORLD);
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
  MPI_Bcast(&size, 1, MPI_UINT64_T, from, MPI_COMM_WORLD);
  text.resize(size);
  MPI_Bcast(text.data(), static_cast<int>(size), MPI_CHAR, from, MPI_COMM_WORLD);
}

void World::together(const std::function<void()>& work) {
  std::string message;
  double failing = -size_;  // minus the lowest rank that failed
  try {
    work();
  } catch (const InputError& error) {
    message = error.what();
    failing = -rank_;
  }
  maximize({&failing, 1});
  if (failing == -size_) return;
  broadcast(message, static_cast<int>(-failing));
  throw SharedInputError(message);
}

std::string World::from_root(const std::function<std::string()>& work) {
  std::string result;
  together([&] {
    if (is_root()) result = work();
  });
  broadcast(result, 0);
  return result;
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
