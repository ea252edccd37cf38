#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "driftwalk/estimate.hpp"
#include "io/files.hpp"

namespace driftwalk {

using Json = nlohmann::ordered_json;

/// The versions of the file formats (docs/formats.md). Every earlier one is still read.
inline constexpr int kFormatVersion = 1;     ///< summaries, samples, observables and scan.dat
inline constexpr int kJobFormatVersion = 3;  ///< inputs, parameters, job.json and checkpoints

/// Throws InputError unless the version is from 1 to `newest`.
void require_known_version(long long version, const fs::path& path, int newest = kFormatVersion);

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
struct Document {
  int version = 0;
  Json content;
};
void write_checked_text(const fs::path& path, const Document& document);
Document read_checked_text(const fs::path& path, int newest, const std::string& remedy);
void write_checked_binary(const fs::path& path, const Json& content);
Document read_checked_binary(const fs::path& path, const std::string& remedy);

}  // namespace driftwalk
