#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "driftwalk/estimate.hpp"
#include "io/files.hpp"

namespace driftwalk {

using Json = nlohmann::ordered_json;

/// The version of every file format (docs/formats.md).
inline constexpr int kFormatVersion = 1;

/// Throws InputError unless this release reads that version.
void require_known_version(long long version, const fs::path& path);

inline void to_json(Json& json, const Estimate& estimate) {
  json = {{"mean", estimate.mean}, {"error", estimate.error}};
}
inline void from_json(const Json& json, Estimate& estimate) {
  const auto number = [](const Json& value) { return value.is_null() ? NAN : value.get<double>(); };
  estimate = {number(json.at("mean")), number(json.at("error"))};
}

/// Indented text, with a final line break.
std::string to_text(const Json& json);

/// Documents with a format version and a checksum: text for the small ones that people may look at,
/// and CBOR for checkpoints. Readers throw InputError, ending in `remedy`, if a file is damaged.
void write_checked_text(const fs::path& path, const Json& content);
Json read_checked_text(const fs::path& path, const std::string& remedy);
void write_checked_binary(const fs::path& path, const Json& content);
Json read_checked_binary(const fs::path& path, const std::string& remedy);

}  // namespace driftwalk
