/// \file
/// Internal. Finds B and H among the rows and columns of a table.
#pragma once

#include <hpgoal/input/table.h>
#include <hpgoal/problem/magnetics/bh_label.h>

#include <span>

namespace hpgoal::bh
{
struct Columns
{
  std::size_t first_row = 0, width = 0;
  std::size_t b = 0, h = 1;
  Label       b_label, h_label; ///< of Quantity::other if no header names the column
};

/// The columns of the numbers that start at `row`, if the rows right above name both B and H.
std::optional<Columns> named_columns(std::span<const table::Row> rows, std::size_t row, const std::string &file);

/// Whether the row above `row` heads a table of other quantities, such as losses.
bool starts_other_table(std::span<const table::Row> rows, std::size_t row);

/// The first columns that are named B and H, or else the only two there are. Units come from the header or the title.
Columns find_columns(std::span<const table::Row> rows, const std::string &file);
} // namespace hpgoal::bh
