#include "drivers/result_directory.hpp"

#include <fmt/format.h>

#include <ctime>

#include "driftwalk/error.hpp"
#include "drivers/saved_input.hpp"
#include "drivers/stop_file.hpp"

namespace driftwalk {
namespace {

std::string job_input_text(const JobRecord& job) {
  return input_file_text(fmt::format("To repeat this job: driftwalk {} input.ini", job.command),
                         job);
}

fs::path make_new_directory(const std::string& command) {
  const std::time_t now = std::time(nullptr);
  std::tm local{};
  char date[32] = {};
  std::strftime(date, sizeof date, "%Y%m%d-%H%M%S", ::localtime_r(&now, &local));
  const std::string stem = fmt::format("driftwalk-{}-{}", command, date);
  for (int attempt = 1;; ++attempt) {
    fs::path path = attempt == 1 ? stem : fmt::format("{}-{}", stem, attempt);
    if (!fs::exists(fs::symlink_status(path)) && fs::create_directory(path)) return path;
  }
}

}  // namespace

JobRecord read_job_record(const fs::path& directory) {
  const auto [version, json] =
      read_checked_text(directory / "job.json", kJobFormatVersion,
                        "restore it from a backup, or repeat the job from its input.ini");
  return {json.at("command"), json.at("options"), json.value("defaults", OptionNames()), version};
}

void ResultDirectory::require_no_results() const {
  for (const char* name :
       {"job.json", "input.ini", "summary.json", "samples", "checkpoint", "scan.dat", "sweep.dat",
        "sweep.csv", "parameters.ini", "observables.h5", "walkers.h5"}) {
    if (!fs::exists(fs::symlink_status(path_ / name))) continue;
    throw InputError(fmt::format(
        "--output: {} already holds {}, which is never overwritten; name another directory{}",
        quoted(path_), name,
        fs::exists(path_ / "job.json")
            ? ", or go on with 'driftwalk resume " + shell_word(path_) + "'"
            : ""));
  }
}

void ResultDirectory::write_record(const JobRecord& job) const {
  Json content{{"command", job.command}, {"options", job.options}};
  if (job.version > 1) content["defaults"] = job.defaults;
  write_checked_text(path_ / "job.json", {job.version, content});
}

void ResultDirectory::create(const std::string& requested, const JobRecord& job) {
  const std::string input = job_input_text(job);
  try {
    path_ = requested.empty() ? make_new_directory(job.command) : fs::path(requested);
    is_new_ = fs::create_directories(path_) || requested.empty();
    require_no_results();
  } catch (const fs::filesystem_error& error) {
    throw InputError(
        fmt::format("--output: cannot make the directory {}: {}; name one that you can write to",
                    quoted(error.path1()), error.code().message()));
  }
  try {
    lock_.emplace(path_);
    require_no_results();  // a twin of this job may have come and gone while we waited
    retire_stop_file(path_);
    write_record(job);
    write_atomically(path_ / "input.ini", input);
  } catch (const WriteError& error) {
    withdraw();
    throw InputError(
        fmt::format("--output: {}; check the permissions and the free space", error.what()));
  }
}

void ResultDirectory::withdraw() {
  std::error_code ignored;
  if (lock_) {
    for (const char* name : {"job.json", "input.ini"}) fs::remove(path_ / name, ignored);
  }
  lock_.reset();
  if (is_new_) fs::remove(path_, ignored);
}

JobRecord ResultDirectory::reopen(const fs::path& path) {
  path_ = path;
  std::error_code ignored;
  if (!fs::exists(path / "job.json", ignored)) {
    throw InputError(fmt::format(
        "{} holds no job to resume (it has no job.json); name a result directory", quoted(path)));
  }
  try {
    lock_.emplace(path_);
  } catch (const WriteError& error) {
    throw InputError(fmt::format("{}; check the permissions and the free space", error.what()));
  }
  JobRecord job = read_job_record(path);
  for (const auto& entry : fs::directory_iterator(path)) {
    if (is_temporary(entry.path())) fs::remove(entry.path());
  }
  retire_stop_file(path);  // it was meant for an attempt that has ended
  if (!fs::exists(path / "input.ini")) write_atomically(path / "input.ini", job_input_text(job));
  return job;
}

void ResultDirectory::extend(const JobRecord& before, const JobRecord& after) const {
  if (before.options == after.options) return;
  // An input.ini that the user has edited is theirs.
  if (read_file(path_ / "input.ini") == job_input_text(before)) {
    write_atomically(path_ / "input.ini", job_input_text(after));
  }
  write_record(after);
}

}  // namespace driftwalk
