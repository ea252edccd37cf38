#include "io/sample_set.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "driftwalk/error.hpp"
#include "io/json.hpp"
#include "methods/ensemble.hpp"

namespace driftwalk {
namespace {

std::uint64_t columns_per_group(const SampleSet& set) {
  return set.time_step > 0 && !set.path_share ? 1 : kGroupSize;
}

}  // namespace

SampleSet SampleSet::from_index(const fs::path& index) {
  const Json json =
      read_checked_text(index, kFormatVersion,
                        "restore it from a backup, or analyse the .h5 files one by one")
          .content;
  const std::string name = index.filename().string();
  SampleSet set{index.parent_path(), name.substr(0, name.rfind("index.json")), json.at("columns"),
                json.at("time_step"), json.at("next_number")};
  for (const Json& part : json.at("parts")) {
    set.parts.push_back({part.at("number"), part.at("first_sweep"), part.at("rows"),
                         part.at("bin_size"), part.at("ranks"), part.at("sealed")});
  }
  if (json.contains("path_share")) set.path_share = json["path_share"].get<double>();
  return set;
}

SampleSet SampleSet::from_file(const fs::path& file) {
  const SampleFileReader reader(file);
  const SampleHeader& header = reader.header();
  SampleSet set{file.parent_path(), "", header.columns, header.time_step};
  set.parts.push_back({0, header.first_sweep, reader.rows(), header.bin, 1, true});
  set.single_file = file;
  if (header.has_paths) set.path_share = 1;
  return set;
}

void SampleSet::write_index() const {
  Json list = Json::array();
  for (const SamplePart& part : parts) {
    list.push_back({{"number", part.number},
                    {"first_sweep", part.first_sweep},
                    {"rows", part.rows},
                    {"bin_size", part.bin},
                    {"ranks", part.ranks},
                    {"sealed", part.sealed}});
  }
  Json content{{"columns", columns},
               {"time_step", time_step},
               {"next_number", next_number},
               {"parts", list}};
  if (path_share) content["path_share"] = *path_share;
  write_checked_text(index_path(), {kFormatVersion, content});
}

fs::path SampleSet::file_of(const SamplePart& part, int rank) const {
  if (!single_file.empty()) return single_file;
  return directory / fmt::format("{}part-{:05}-rank-{:05}.h5", prefix, part.number, rank);
}

Share SampleSet::columns_of(int rank, std::uint64_t ranks) const {
  const std::uint64_t each = columns_per_group(*this);
  const Share groups = share_of(divide_up(columns, each), rank, ranks);
  return {std::min(groups.first * each, columns), std::min(groups.end * each, columns)};
}

void SampleSet::read(const SamplePart& part, Share wanted, const RowSink& take) const {
  if (wanted.size() == 0) return;
  const std::uint64_t each = columns_per_group(*this);
  const std::uint64_t piece = std::max<std::uint64_t>((1 << 18) / wanted.size(), 1);
  SampleRows rows;
  for (std::uint64_t row = 0; row < part.rows; row += piece) {
    for (std::uint64_t column = wanted.first; column < wanted.end;) {
      const int rank = owner_of(column / each, divide_up(columns, each), part.ranks);
      const Share held = columns_of(rank, part.ranks);
      const SampleFileReader file(file_of(part, rank));
      const SampleHeader& header = file.header();
      if (file.rows() < part.rows || header.columns != held.size() || header.bin != part.bin ||
          header.first_sweep != part.first_sweep || header.has_paths != path_share.has_value() ||
          (single_file.empty() && header.first_column != held.first)) {
        throw InputError(fmt::format("{} is not the file that {} lists; restore it from a backup",
                                     quoted(file_of(part, rank)), quoted(index_path())));
      }
      const std::uint64_t end = std::min(wanted.end, held.end);
      file.read({row, std::min(piece, part.rows - row), column - held.first, end - column}, rows,
                column - wanted.first, wanted.size());
      column = end;
    }
    take(rows, part.bin);
  }
}

}  // namespace driftwalk
