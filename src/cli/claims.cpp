#include "cli/claims.hpp"

#include "cli/resources.hpp"

namespace driftwalk {

JobRecord job_from_root(World& world, const std::function<JobRecord()>& work) {
  const Json record = json_from_root(world, [&] {
    const JobRecord job = work();
    return Json::array({job.command, job.options, job.defaults, job.version});
  });
  return {record[0], record[1], record[2], record[3]};
}

fs::path claim_new_directory(World& world, ResultDirectory& claim, const std::string& requested,
                             const JobRecord& job) {
  fs::path directory = world.from_root([&] {
    claim.create(requested, job);
    return claim.path().string();
  });
  try {
    require_shared_directory(world, directory);
  } catch (const SharedInputError&) {
    if (world.is_root()) claim.withdraw();
    throw;
  }
  return directory;
}

void require_resources(World& world, const Settings& settings, const std::string& directory) {
  require_memory(settings, world);
  world.together([&] {
    if (world.is_root()) require_disk_space(settings, world.size(), directory);
  });
}

}  // namespace driftwalk
