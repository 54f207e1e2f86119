#include <hpgoal/input/table.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>

#include <algorithm>

namespace hpgoal::table
{
namespace
{
constexpr std::size_t npos = std::string_view::npos;

/// The cells between separators outside double quotes. A separator " " stands for any run of spaces and tabs.
std::vector<std::string> cut(std::string_view typed, std::string_view separator)
{
  const std::string        plain = separator == "\t" ? std::string(typed) : text::plain(typed);
  const std::string_view   line  = plain;
  std::vector<std::string> cells(1);
  const bool               has_pairs = std::ranges::count(line, '"') % 2 == 0;
  bool                     quoted    = false;
  for (std::size_t i = 0; i < line.size(); ++i)
    if (!quoted && line.substr(i).starts_with(separator))
      {
        cells.emplace_back();
        i += separator.size() - 1;
      }
    else
      {
        quoted = quoted != (has_pairs && line[i] == '"');
        cells.back() += line[i];
      }
  for (std::string &cell : cells)
    cell = std::string(text::trim(text::unquote(text::trim(text::plain(cell)))));
  if (separator[0] == ' ')
    std::erase(cells, "");
  return cells;
}

/// Whether the whole part is digits in groups of three with `mark` between them.
bool is_grouped(std::string_view cell, char mark)
{
  const std::size_t start = cell.starts_with('-') || cell.starts_with('+') ? 1 : 0;
  std::size_t       at    = cell.find_first_not_of("0123456789", start);
  if (at == npos || at == start || at > start + 3 || cell[start] == '0' || cell[at] != mark)
    return false;
  for (; at < cell.size() && cell[at] == mark; at += 4)
    if (std::min(cell.find_first_not_of("0123456789", at + 1), cell.size()) != at + 4)
      return false;
  return cell.find_first_of("eEdD") == npos;
}

std::optional<double> to_number(std::string cell, char decimal_mark)
{
  const char other = decimal_mark == '.' ? ',' : '.';
  for (const char mark : {other, ' ', '\''})
    if (is_grouped(cell, mark) && cell.rfind(mark) < cell.find(decimal_mark))
      std::erase(cell, mark);
  // A comma with no digit after it ends the row, as in "100, 51,".
  if (cell.find(other) != npos || cell.ends_with(','))
    return std::nullopt;
  std::ranges::replace(cell, ',', '.');
  // Fortran writes 1.5D+02.
  std::ranges::replace_if(
      cell, [](char c) { return c == 'd' || c == 'D'; }, 'e');
  return text::to_number(cell);
}

bool is_number(const std::string &cell)
{
  return to_number(cell, '.') || to_number(cell, ',');
}

/// The separator that gives the most rows with at least two numbers. In a near tie the earlier wins, so that a comma is
/// taken for a decimal mark where something else separates the cells.
std::string_view find_separator(const std::vector<Row> &rows)
{
  std::string_view best = ",";
  std::size_t      most = 0;
  for (const std::string_view separator : {";", "\t", "|", ", ", ",", " "})
    {
      const auto has_data = [&](const Row &row) {
        if (row.is_comment || (separator != " " && row.text.find(separator[0]) == npos))
          return false;
        // Commas alone also cut "0,5 1,2" into numbers, 0 and 2, around a cell that is none.
        const std::vector<std::string> cells    = cut(row.text, separator);
        const auto                     is_split = [](const std::string &cell) {
          return cell.find(' ') != npos && cell.find_first_not_of("0123456789eE+- ") == npos;
        };
        return std::ranges::count_if(cells, is_number) >= 2 &&
               !(separator == "," && std::ranges::any_of(cells, is_split));
      };
      if (const std::size_t count = std::ranges::count_if(rows, has_data); 2 * count > 3 * most)
        {
          most = count;
          best = separator;
        }
    }
  return best;
}

/// 1,234 is read as the other cells are written. If those have both marks, it is not read at all.
void read_numbers(std::vector<Row> &rows)
{
  bool points = false, commas = false, any_point = false;
  for (const Row &row : rows)
    {
      if (row.is_comment || std::ranges::count_if(row.cells, is_number) < 2)
        continue;
      for (const std::string &cell : row.cells)
        {
          const bool by_point = to_number(cell, '.').has_value(), by_comma = to_number(cell, ',').has_value();
          points    = points || (by_point && !by_comma);
          commas    = commas || (by_comma && !by_point);
          any_point = any_point || (by_point && cell.find('.') != npos);
        }
    }
  if (!points && !commas)
    (any_point ? points : commas) = true;

  for (Row &row : rows)
    for (const std::string &cell : row.cells)
      {
        const std::optional<double> by_point = points && !row.is_comment ? to_number(cell, '.') : std::nullopt;
        const std::optional<double> by_comma = commas && !row.is_comment ? to_number(cell, ',') : std::nullopt;
        row.numbers.push_back(!by_point ? by_comma : !by_comma || by_comma == by_point ? by_point : std::nullopt);
      }
}

Row make_row(std::string_view line, unsigned number)
{
  const std::string_view trimmed = text::trim(line);
  if (trimmed.find_first_of("#%!") == 0 || trimmed.starts_with("//"))
    {
      const std::size_t start = std::min(trimmed.find_first_not_of("#%!/"), trimmed.size());
      // A spreadsheet's #N/A or #DIV/0! is a broken cell and no comment.
      if (!trimmed.starts_with("#N/A") && !trimmed.starts_with("#DIV/0") && !trimmed.starts_with("#VALUE!"))
        return {number, std::string(text::trim(trimmed.substr(start))), true};
    }
  return {number, std::string(line.substr(0, line.find(" #")))};
}

/// Cells that end with a closing bracket, as in "Field strength (A/m) Flux density (T)".
std::vector<std::string> cut_after_brackets(std::string_view line)
{
  std::vector<std::string> cells(1);
  for (const std::string &word : cut(line, " "))
    {
      cells.back().append(" ").append(word);
      if (word.ends_with(')') || word.ends_with(']'))
        cells.emplace_back();
    }
  return cells;
}

/// Words with what follows them in brackets or after "in" or a slash, as in "No. H in A/m B [T]".
std::vector<std::string> cut_before_names(std::string_view line)
{
  std::vector<std::string> cells;
  bool                     goes_on = false;
  for (const std::string &word : cut(line, " "))
    {
      const bool links = word == "in" || word == "/";
      if (cells.empty() || !(goes_on || links || word.find_first_of("([") == 0))
        cells.emplace_back();
      cells.back().append(" ").append(word);
      goes_on = links;
    }
  return cells;
}
} // namespace

std::size_t Row::count_numbers() const
{
  return numbers.size() - std::ranges::count(numbers, std::optional<double>());
}

std::optional<double> Row::number(std::size_t column) const
{
  return column < numbers.size() ? numbers[column] : std::nullopt;
}

bool Row::starts_with_number() const
{
  const std::size_t first = text.find_first_not_of(" \t,;|\"+-.");
  return !is_comment && first != std::string::npos && text::is_digit(text[first]);
}

std::size_t Row::width() const
{
  std::size_t n = cells.size();
  while (n > 0 && cells[n - 1].empty())
    --n;
  return n;
}

std::vector<Row> read(std::string_view bytes, const std::string &file)
{
  const std::string content = text::decode(bytes, file);
  std::vector<Row>  rows;
  unsigned          number = 0;
  for (const std::string_view line : text::lines(content))
    {
      Row row = make_row(line, ++number);
      if (rows.size() == max_rows || line.size() > max_line_length)
        throw InputError({file, number}, fmt::format("The table passes the limit of {} rows, or of {} characters in a "
                                                     "row. Keep only the curve, and thin it out.",
                                                     max_rows, max_line_length));
      if (text::plain(row.text).find_first_not_of(" ,;|\"-=:") != npos)
        rows.push_back(std::move(row));
    }
  const std::string_view separator = find_separator(rows);
  for (Row &row : rows)
    {
      row.cells = cut(row.text, separator);
      // Columns that were lined up by hand have runs of tabs.
      if (separator == "\t" && row.cells.size() - std::ranges::count(row.cells, "") == 2 && row.width() > 2)
        std::erase(row.cells, "");
    }
  read_numbers(rows);
  return rows;
}

std::vector<std::vector<std::string>> header_readings(const Row &row)
{
  std::vector<std::vector<std::string>> readings{row.cells};
  for (const std::string_view separator : {";", "\t", ",", "  "})
    readings.push_back(cut(row.text, separator));
  readings.push_back(cut_after_brackets(row.text));
  readings.push_back(cut_before_names(row.text));
  for (std::vector<std::string> &cells : readings)
    while (!cells.empty() && cells.back().empty())
      cells.pop_back();
  return readings;
}
} // namespace hpgoal::table
