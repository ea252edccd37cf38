#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "driftwalk/chains.hpp"
#include "io/json.hpp"

namespace driftwalk {

/// A job's state at the end of a block.
struct Snapshot {
  Json shared = Json::object();     ///< what all ranks hold alike
  Json per_group = Json::object();  ///< by path, an array over this rank's groups
  /// By path, the groups of all ranks in those arrays that do not belong to the job's own chains.
  std::map<std::string, std::uint64_t> other_groups{};
  int version = kJobFormatVersion;  ///< of the format
};

/// Copies state to a Snapshot or back. A class takes part by listing its members in fields(). The
/// names it gives there are part of the checkpoint format.
class Archive {
 public:
  enum class Direction { save, load };

  Archive(Snapshot& snapshot, Direction direction)
      : snapshot_(snapshot), loading_(direction == Direction::load), node_(&snapshot.shared) {}

  template <class T>
  void operator()(const char* name, T& value) {
    descend(loading_ ? node_->at(name) : (*node_)[name], name, value);
  }

  /// For a field that older checkpoints lack. Loading one of those leaves `value` as it is, and
  /// returns false.
  template <class T>
  bool added(const char* name, T& value) {
    if (loading_ && !node_->contains(name)) return false;
    (*this)(name, value);
    return true;
  }

  /// For a field with chains of its own: so many groups over all ranks, and no more than the job's.
  template <class T>
  void with_groups(std::uint64_t groups, const char* name, T& value) {
    const std::uint64_t outer = std::exchange(groups_, groups);
    (*this)(name, value);
    groups_ = outer;
  }

  /// The format version of the snapshot. It is the newest when saving.
  int version() const { return snapshot_.version; }

  /// For a vector with one element per group of chains, or with none yet.
  template <class T>
  void per_group(const char* name, std::vector<T>& values) {
    const std::string path = path_ + "/" + name;
    if (groups_ != 0) snapshot_.other_groups[path] = groups_;
    descend(loading_ ? snapshot_.per_group.at(path) : snapshot_.per_group[path], name, values);
  }

 private:
  template <class T>
  void descend(Json& node, const std::string& name, T& value) {
    Json* const parent = std::exchange(node_, &node);
    const std::size_t length = path_.size();
    path_ += "/" + name;
    transfer(value);
    path_.resize(length);
    node_ = parent;
  }

  template <class T>
  static constexpr bool kHasFields = std::is_same_v<T, ChainGroup> ||
                                     requires(T& value, Archive& archive) {
    value.fields(archive);
  };

  template <class T>
  void transfer(T& value) {
    if constexpr (kHasFields<T>) {
      value.fields(*this);
    } else if (loading_) {
      node_->get_to(value);
    } else {
      *node_ = value;
    }
  }

  void transfer(ChainGroup& group) {
    (*this)("index", group.index);
    (*this)("words", group.stream.words);
    (*this)("position", group.stream.position);
    (*this)("positions", group.positions);
    (*this)("momenta", group.momenta);
    (*this)("ages", group.ages);
    (*this)("open_row", group.open_row);
  }

  template <class T, std::enable_if_t<kHasFields<T>, int> = 0>
  void transfer(std::vector<T>& values) {
    if (!loading_) *node_ = Json::array_t(values.size());
    if constexpr (std::is_default_constructible_v<T>) values.resize(node_->size());
    for (std::size_t k = 0; k < values.size(); ++k)
      descend(node_->at(k), std::to_string(k), values[k]);
  }

  Snapshot& snapshot_;
  bool loading_;
  Json* node_;
  std::string path_;
  std::uint64_t groups_ = 0;  // 0 for the job's own
};

}  // namespace driftwalk
