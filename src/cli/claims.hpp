#pragma once

// How the ranks come by a result directory. Every rank calls these, and rank 0 holds the claim.

#include <string>

#include "drivers/result_directory.hpp"
#include "parallel/world.hpp"

namespace driftwalk {

/// Only rank 0 needs to see the files that a request names. CBOR carries any bytes of a path.
template <class Work>
Json json_from_root(World& world, Work work) {
  return Json::from_cbor(world.from_root([&] {
    std::string bytes;
    Json::to_cbor(work(), bytes);
    return bytes;
  }));
}

/// The same for work that gives a job.
JobRecord job_from_root(World& world, const std::function<JobRecord()>& work);

/// Claims `requested` for a new job, or a directory with a new name if that is empty.
fs::path claim_new_directory(World& world, ResultDirectory& claim, const std::string& requested,
                             const JobRecord& job);

/// Throws SharedInputError unless the job fits the memory, and its samples the disk.
void require_resources(World& world, const Settings& settings, const std::string& directory);

}  // namespace driftwalk
