#include "io/checkpoints.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "driftwalk/error.hpp"

namespace driftwalk {
namespace {

std::string rank_file(int rank) { return fmt::format("rank-{:05}.state", rank); }

}  // namespace

Checkpoints::Checkpoints(World& world, const fs::path& result_directory, std::uint64_t groups)
    : world_(world), directory_(result_directory / "checkpoint"), groups_(groups) {}

fs::path Checkpoints::path_of(std::uint64_t number) const {
  return directory_ / fmt::format("{:06}", number);
}

std::vector<std::uint64_t> Checkpoints::numbers() const {
  std::vector<std::uint64_t> found;
  if (!fs::exists(directory_)) return found;
  for (const auto& entry : fs::directory_iterator(directory_)) {
    const std::uint64_t number = std::strtoull(entry.path().filename().c_str(), nullptr, 10);
    if (entry.path() == path_of(number)) found.push_back(number);
  }
  std::sort(found.begin(), found.end());
  return found;
}

std::optional<Snapshot> Checkpoints::load(bool previous) {
  const std::vector<std::uint64_t> all =
      Json::parse(world_.from_root([&] { return Json(numbers()).dump(); }));
  if (all.empty()) return {};
  newest_ = all.back();
  if (previous && all.size() == 1) {
    throw InputError(
        fmt::format("--previous: {} is the only checkpoint; restore it from a backup, or repeat "
                    "the job from its input.ini",
                    quoted(path_of(newest_))));
  }
  good_ = all[all.size() - (previous ? 2 : 1)];
  const std::string remedy = !previous && all.size() > 1
                                 ? "add --previous to resume from the checkpoint before it"
                                 : "restore it from a backup, or repeat the job from its input.ini";
  Snapshot snapshot;
  world_.together([&] { snapshot = read(path_of(good_), remedy); });
  return snapshot;
}

Snapshot Checkpoints::read(const fs::path& from, const std::string& remedy) const {
  const auto stored = read_checked_binary(from / "shared.state", remedy);
  const Json& shared = stored.content;
  const std::uint64_t writers = shared.at("ranks");
  Snapshot snapshot{.shared = shared.at("state"), .version = stored.version};
  const Json others = shared.value("other_groups", Json::object());
  std::map<int, Json> files;
  const auto state_of = [&](int writer) -> Json& {
    if (!files.contains(writer)) {
      const Json& file = files[writer] =
          read_checked_binary(from / rank_file(writer), remedy).content;
      if (file.at("checkpoint") != shared.at("checkpoint") ||
          file.at("first_group") != share_of(groups_, writer, writers).first) {
        throw InputError(fmt::format("{} belongs to another checkpoint or rank; {}",
                                     quoted(from / rank_file(writer)), remedy));
      }
    }
    return files[writer].at("state");
  };
  for (const Json& entry : shared.at("per_group")) {
    const std::string path = entry;
    const std::uint64_t groups = others.value(path, groups_);
    const Share mine = share_of(groups, world_.rank(), world_.size());
    Json& values = snapshot.per_group[path] = Json::array();
    for (std::uint64_t group = mine.first; group < mine.end; ++group) {
      const int writer = owner_of(group, groups, writers);
      Json& theirs = state_of(writer).at(path);
      if (!theirs.empty())
        values.push_back(std::move(theirs.at(group - share_of(groups, writer, writers).first)));
    }
  }
  return snapshot;
}

void Checkpoints::keep_only(std::uint64_t one, std::uint64_t other) const {
  for (const std::uint64_t old : numbers()) {
    if (old != one && old != other) fs::rename(path_of(old), temporary_name(path_of(old)));
  }
  for (const auto& entry : fs::directory_iterator(directory_)) {
    std::error_code ignored;  // what is left is removed after the next checkpoint
    if (is_temporary(entry.path())) fs::remove_all(entry.path(), ignored);
  }
}

void Checkpoints::forget_newer() {
  if (world_.is_root() && good_ != newest_) keep_only(good_, good_);
}

void Checkpoints::save(Snapshot snapshot) {
  const std::uint64_t number = ++newest_;
  const fs::path draft = world_.from_root([&] {
    const fs::path path = temporary_name(path_of(number));
    fs::create_directories(path);
    return path.filename().string();
  });
  const Share mine = share_of(groups_, world_.rank(), world_.size());
  Json paths = Json::array();
  for (const auto& item : snapshot.per_group.items()) paths.push_back(item.key());
  Json own{{"checkpoint", number}, {"first_group", mine.first}};
  own["state"] = std::move(snapshot.per_group);  // a copy would cost more than the writing
  if (mine.size() > 0) write_checked_binary(directory_ / draft / rank_file(world_.rank()), own);
  world_.barrier();
  if (world_.is_root()) {
    write_checked_binary(directory_ / draft / "shared.state",
                         {{"checkpoint", number},
                          {"ranks", world_.size()},
                          {"per_group", paths},
                          {"other_groups", snapshot.other_groups},
                          {"state", snapshot.shared}});
    publish(directory_ / draft, path_of(number));
    keep_only(number, good_);
  }
  good_ = number;
}

}  // namespace driftwalk
