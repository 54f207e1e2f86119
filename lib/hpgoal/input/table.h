/// \file
/// Internal. Tables of numbers as spreadsheets, instruments and people write them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hpgoal::table
{
inline constexpr std::size_t max_rows = 20'000, max_line_length = 10'000;

struct Row
{
  unsigned    line = 0;
  std::string text;               ///< without the mark of a comment
  bool        is_comment = false; ///< a comment may be a header, but has no numbers

  std::vector<std::string>           cells;
  std::vector<std::optional<double>> numbers; ///< one for each cell

  std::size_t           count_numbers() const;
  std::optional<double> number(std::size_t column) const;
  bool                  starts_with_number() const;
  /// The number of cells up to the last one that is not empty.
  std::size_t width() const;
};

/// The rows that are not empty. The separator of cells and the decimal mark are told from the rows with numbers.
std::vector<Row> read(std::string_view bytes, const std::string &file);

/// The ways to cut a header into cells, the likeliest first. People do not always separate it as they do the numbers.
std::vector<std::vector<std::string>> header_readings(const Row &row);
} // namespace hpgoal::table
