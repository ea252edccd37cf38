#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "text/cells.hpp"
#include "text/table_layout.hpp"

namespace driftwalk {

/// Hands out the rows of one table, and finds where it ends.
class TableRows {
 public:
  /// If `is_strict`, a damaged row between sound ones throws InputError.
  TableRows(Lookahead& input, const TableLayout& layout, bool is_strict)
      : input_(input), layout_(layout), is_strict_(is_strict), lost_(layout.lost) {}

  /// Null at the end of the table. The row and its cells are valid until the next call.
  const TableLine* next();
  const Cells& cells() const { return cells_; }

  /// About the lines that were left out.
  std::vector<std::string> warnings() const;

 private:
  bool load(const TableLine& line);
  double counter() const;
  bool resembles_row(const TableLine& line);
  void look_for_lost_rows(Lines lines);
  bool cross_gap();

  Lookahead& input_;
  const TableLayout& layout_;
  bool is_strict_;
  RowsLost lost_;
  Cells cells_;
  std::uint64_t rows_ = 0;
  bool counts_up_ = true;  ///< Whether the first number has grown from each row to the next.
  double last_counter_ = 0;
  std::uint64_t interruptions_ = 0;
  TableLine first_interruption_;
  std::string doubtful_end_;
};

}  // namespace driftwalk
