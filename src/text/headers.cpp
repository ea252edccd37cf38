#include "text/headers.hpp"

#include <algorithm>

#include "text/cells.hpp"
#include "text/name_lists.hpp"
#include "text/number.hpp"
#include "text/quotes.hpp"
#include "text/strings.hpp"

namespace driftwalk {
namespace {

using Names = std::vector<std::string>;

/// Grace's directives, which GROMACS writes: @ s0 legend "Potential" names the second column.
Names grace_names(Lines above, std::size_t width) {
  Names names(width);
  std::size_t legends = 0;
  Cells words;
  for (const TableLine& line : above) {
    if (!line.text.starts_with('@')) continue;
    split_cells(std::string_view(line.text).substr(1), ' ', words);
    if (words.size() == 3 && words[1] == "label") {
      if (words[0] == "xaxis") names[0] = words[2];
      if (words[0] == "yaxis" && width == 2 && legends == 0) names[1] = words[2];
    }
    const std::string set = std::to_string(legends);
    if ((words.size() == 3 && words[0] == "s" + set && words[1] == "legend") ||
        (words.size() == 4 && words[0] == "legend" && words[2] == set)) {
      if (++legends < width) names[legends] = words.back();
    }
  }
  if (legends > 0 && legends + 1 != width) std::fill(names.begin() + 1, names.end(), "");
  return names;
}

/// The name in a cell of `line`. Inside quotes it may have doubled ones, and line breaks.
std::string name_in(std::string_view cell, std::string_view line) {
  if (cell.empty()) return {};
  const std::string_view before = trim(line.substr(0, cell.data() - line.data()));
  std::string name = undoubled(cell, before.empty() ? ' ' : before.back());
  std::ranges::replace(name, '\n', ' ');
  return name;
}

Names cut_at(std::string_view text, char delimiter) {
  Cells cells;
  split_cells(text, delimiter, cells);
  cells.resize(filled_width(cells));
  Names names;
  bool in_brackets = false;
  for (const std::string_view cell : cells) {
    // A unit belongs to the name before it.
    const bool is_unit = in_brackets || cell.find_first_of("([") == 0;
    in_brackets = is_unit && cell.find_first_of(")]") == std::string_view::npos;
    if (delimiter == ' ' && is_unit && !names.empty()) {
      names.back().append(" ").append(cell);
    } else {
      names.push_back(name_in(cell, text));
    }
  }
  return names;
}

/// Where names have blanks in them, two or more blanks part them.
Names cut_at_gaps(std::string_view text) {
  Names names;
  while (!text.empty()) {
    const std::size_t end = std::min({text.size(), text.find("  "), text.find('\t')});
    names.emplace_back(text.substr(0, end));
    text = trim(text.substr(end));
  }
  return names;
}

bool is_prose(const std::string& word) {
  static const Names fillers =
      split("of in on at to by vs vs. the for and is are with from per against -", ' ');
  return std::ranges::count(fillers, lower_case(word)) > 0 || word.find('=') != std::string::npos ||
         word.ends_with(':') || scan_real(word) || word.find_first_of("([") == 0;
}

std::optional<Header> header_in(const TableLine& line, const TableLine& row, char delimiter,
                                std::size_t width) {
  std::string_view text = line.text;
  const bool starts_with_cell = delimiter == ';' && cut_at(text, ';').size() == width;
  const std::size_t marks = text.find_first_not_of(starts_with_cell ? "#%!" : "#;%!");
  Header header{{}, line, marks > 0};
  text = trim(text.substr(marks));
  for (const std::string_view label : {"FIELDS", "Columns:", "columns:"}) {
    if (header.is_comment && text.starts_with(label) && blank_length(text.substr(label.size())) > 0)
      text = trim(text.substr(label.size()));
  }

  const auto fits = [&](const Names& names) { return (header.names = names).size() == width; };
  if ((delimiter != ' ' && fits(cut_at(text, delimiter))) || fits(cut_at(text, ';')) ||
      fits(cut_at(text, '\t')) || fits(cut_at(text, ',')) || fits(cut_at_gaps(text)) ||
      fits(cut_at(text, ' '))) {
    // Logs may label the header as they do each row: "ETITLE:" over "ENERGY:".
    const bool is_labelled = cut_at(row.text, delimiter).at(0).ends_with(':');
    header.is_doubtful =
        (delimiter == ' ' || cut_at(text, delimiter).size() != width) &&
        std::any_of(header.names.begin() + is_labelled, header.names.end(), is_prose);
    return header;
  }
  // R and pandas put no name over the labels of the rows. Unless the labels or the header show
  // that, the missing name may as well be another.
  const std::string first = cut_at(row.text, delimiter).at(0);
  const bool is_text = cell_kind(first) == CellKind::kText || row.text.starts_with('"');
  if (header.is_comment || !(is_text || is_whole(first))) return std::nullopt;
  header.names = cut_at(text, delimiter);
  if (header.names.size() + 1 != width) return std::nullopt;
  header.is_doubtful = !(row.text.starts_with('"') && text.starts_with('"')) &&
                       !(line.is_indented && !row.is_indented);
  header.names.insert(header.names.begin(), "");
  return header;
}

}  // namespace

std::vector<Header> find_headers(Lines above, const TableLine& row, char delimiter,
                                 std::size_t width) {
  std::vector<Header> headers;
  const NameList list = find_name_list(above, row, delimiter, width);
  int plain_lines = 0;  // Two may be the names and their units.
  for (auto line = above.rbegin(); line != above.rend(); ++line) {
    if (line->text.find_first_not_of("#;%!-=_+*:|, \t") == std::string::npos) continue;  // A rule.
    if (line->text.starts_with('@')) {
      if (plain_lines == 0) headers.push_back({grace_names(above, width), *line, true});
      break;
    }
    if (!line->shape(delimiter).empty() && ++plain_lines > 2) break;
    if (line->text.starts_with("#! SET ")) continue;  // PLUMED's constants.
    if (std::ranges::count(list.lines, line->number) > 0) {
      if (line->number == list.lines[0])
        headers.push_back({list.names, *line, true, list.is_doubtful});
      continue;
    }
    if (const auto header = header_in(*line, row, delimiter, width)) headers.push_back(*header);
  }
  std::ranges::stable_sort(headers, {}, &Header::is_doubtful);
  return headers;
}

std::size_t count_names(const TableLine& line, char delimiter) {
  return cut_at(comment_text(line), delimiter).size();
}

bool are_related(const Header& one, const Header& other) {
  const auto is_shared = [&](const std::string& name) {
    return !name.empty() && std::ranges::count(other.names, name) > 0;
  };
  return one.names == other.names || (is_shared(one.names[0]) && one.names[0] == other.names[0]) ||
         std::ranges::count_if(one.names, is_shared) >= 2;
}

std::vector<std::size_t> columns_named(const Header& header, std::string_view name) {
  std::vector<std::size_t> found;
  for (int leniency = 0; leniency < 3 && found.empty(); ++leniency) {
    for (std::size_t i = 0; i < header.names.size(); ++i) {
      std::string_view own = header.names[i];
      if (leniency == 2) own = trim(own.substr(0, own.find_first_of("([{")));
      if (leniency == 0 ? own == name : lower_case(own) == lower_case(name)) found.push_back(i);
    }
  }
  return found;
}

}  // namespace driftwalk
