#include <hpgoal/base/errors.h>
#include <hpgoal/input/table.h>
#include <hpgoal/input/text.h>
#include <hpgoal/input/two_columns.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace hpgoal::table
{
namespace
{
/// Slopes and their derivatives must stay in the range of numbers.
constexpr double largest_entry = 1e100;

/// The row's two numbers, if it has nothing else.
std::optional<std::array<double, 2>> point_in(const Row &row, const std::string &file)
{
  std::vector<double> numbers;
  for (std::size_t k = 0; k < row.cells.size(); ++k)
    if (const std::optional<double> number = row.number(k))
      numbers.push_back(*number);
    else if (!row.cells[k].empty())
      return std::nullopt;
  if (numbers.size() > 2)
    throw InputError({file, row.line},
                     fmt::format("This row has {} numbers. Give two columns, the argument and the value. "
                                 "With decimal commas, put semicolons between the columns.",
                                 numbers.size()));
  if (std::ranges::any_of(numbers, [](double number) { return !(std::abs(number) < largest_entry); }))
    throw InputError({file, row.line}, "A number in this row is beyond 1e100. Correct or remove the row.");
  return numbers.size() == 2 ? std::optional(std::array{numbers[0], numbers[1]}) : std::nullopt;
}
} // namespace

std::vector<std::array<double, 2>> read_two_columns(std::string_view bytes, const std::string &file)
{
  const std::vector<Row> rows = read(bytes, file);
  // A row that was meant as a point must not vanish in silence.
  const auto refuse = [&](const Row &row) {
    throw InputError({file, row.line},
                     fmt::format("Cannot read two numbers in {}. Write the row like the others, with the same "
                                 "separator and decimal mark, or remove it.",
                                 text::cite(text::trim(row.text))));
  };
  std::map<double, std::pair<double, unsigned>> values_and_lines;
  const Row                                    *doubtful = nullptr;
  for (const Row &row : rows)
    if (const std::optional<std::array<double, 2>> point = point_in(row, file))
      {
        if (doubtful != nullptr)
          refuse(*doubtful);
        const auto [value, line] = values_and_lines.try_emplace((*point)[0], (*point)[1], row.line).first->second;
        if (value != (*point)[1])
          throw InputError({file, row.line},
                           fmt::format("The argument {} has another value in line {}. Correct or remove one "
                                       "of the rows, and keep one curve in the file.",
                                       (*point)[0], line));
      }
    else if (row.starts_with_number() && (!values_and_lines.empty() || (row.count_numbers() > 0 && row.width() <= 2)))
      refuse(row);
    // "Density; 7600" may be a title above a header, or a footer. Next to a point, it is a broken one.
    else if (values_and_lines.empty())
      doubtful = row.width() == 2 && row.number(1) ? &row : nullptr;
    else if (row.count_numbers() > 0 && doubtful == nullptr)
      doubtful = &row;

  if (values_and_lines.size() < 2)
    throw InputError({file},
                     "The table has fewer than two rows of numbers. Give the argument and the value in two columns.");
  std::vector<std::array<double, 2>> points;
  points.reserve(values_and_lines.size());
  for (const auto &[argument, value] : values_and_lines)
    points.push_back({argument, value.first});
  return points;
}
} // namespace hpgoal::table
