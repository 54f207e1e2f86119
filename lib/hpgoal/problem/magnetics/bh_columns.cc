#include <hpgoal/input/text.h>
#include <hpgoal/problem/magnetics/bh_columns.h>

#include <fmt/format.h>

#include <algorithm>

namespace hpgoal::bh
{
namespace
{
using table::Row;
using Headings = std::vector<std::string>;

constexpr std::string_view header_advice = "Put a header such as \"B [T], H [A/m]\" right above the numbers.";

bool is_all_numbers(const Row &row)
{
  return row.count_numbers() >= 2 && row.count_numbers() + std::ranges::count(row.cells, "") == row.cells.size();
}

std::vector<Label> read_labels(const Headings &headings)
{
  std::vector<Label> labels(headings.size());
  std::ranges::transform(headings, labels.begin(), read_label);
  return labels;
}

/// The readings of a header that have a heading for each of `width` columns, or at least as many where the header is
/// separated as the numbers are.
std::vector<Headings> fitting_readings(const Row &header, std::size_t width)
{
  std::vector<Headings> readings = table::header_readings(header);
  const Headings        as_cut   = readings[0];
  std::erase_if(readings, [&](const Headings &headings) { return headings.size() != width; });
  const auto is_bracket = [](const std::string &cell) { return cell.find_first_of("([/") == 0 || cell == "in"; };
  if (readings.empty() && as_cut.size() > width && header.text.find_first_of(",;\t|") != std::string::npos &&
      std::ranges::none_of(as_cut, is_bracket))
    readings.push_back(as_cut);
  return readings;
}

/// What may head the numbers at `row`: names over units, or one of the few rows above.
std::vector<Headings> possible_headers(std::span<const Row> rows, std::size_t row, std::size_t width)
{
  std::vector<Headings> headers, lower;
  for (std::size_t up = 1; up <= std::min<std::size_t>(row, 3) && !is_all_numbers(rows[row - up]); ++up)
    {
      const std::vector<Headings> readings = fitting_readings(rows[row - up], width);
      if (!readings.empty() && !lower.empty())
        {
          Headings both = readings[0];
          for (std::size_t k = 0; k < width; ++k)
            both[k].append(" ").append(lower[0][k]);
          // Names may tell B from J where units cannot, but a title above a whole header must not get a say.
          const bool are_units = std::ranges::any_of(read_labels(lower[0]), &Label::is_unit_only);
          headers.insert(are_units ? headers.begin() : headers.end(), both);
        }
      headers.insert(headers.end(), readings.begin(), readings.end());
      lower = rows[row - up].count_numbers() == 0 ? readings : std::vector<Headings>();
    }
  return headers;
}

std::vector<std::size_t> columns_of(const std::vector<Label> &labels, Quantity quantity)
{
  std::vector<std::size_t> found;
  for (std::size_t k = 0; k < labels.size(); ++k)
    if (labels[k].quantity == quantity)
      found.push_back(k);
  return found;
}

void require_understood(const Label &label, const Location &where)
{
  if (!label.understood)
    throw InputError(where,
                     fmt::format("The unit in the heading {} is unknown. Give B in T, mT, G or kG, and H in A/m, "
                                 "kA/m, A/cm or Oe, with no further factor.",
                                 text::cite(label.text)));
}

/// Two columns of numbers of which a header names one or none.
Columns unnamed_columns(std::span<const Row> rows, const std::string &file)
{
  const auto first = std::ranges::find_if(rows, is_all_numbers);
  if (first == rows.end() && std::ranges::any_of(rows, [](const Row &row) { return row.count_numbers() >= 2; }))
    throw InputError(
        {file}, fmt::format("The rows have text among their numbers, and no header tells which columns are B and H. {}",
                            header_advice));
  if (first == rows.end())
    throw InputError({file}, "There are no rows of numbers. Give B and H in two columns, with one point in each row.");
  const std::size_t row = first - rows.begin();
  if (first->count_numbers() != 2)
    throw InputError(
        {file, first->line},
        fmt::format("This row has {} numbers, and no header with as many headings tells which are B and H. "
                    "{} With decimal commas, put semicolons between the columns.",
                    first->count_numbers(), header_advice));
  Columns columns{row, first->width()};
  columns.h = columns.width - 1;
  while (!first->numbers[columns.b])
    ++columns.b;

  // A heading that names something else must not be overruled by a guess.
  if (row > 0)
    for (const Headings &headings : fitting_readings(rows[row - 1], columns.width))
      for (const std::size_t k : {columns.b, columns.h})
        if (const Label label = read_label(headings[k]); label.is_foreign)
          throw InputError({file, rows[row - 1].line}, fmt::format("The column {} is neither B nor H. Give a table of "
                                                                   "B, or the polarization J, against H.",
                                                                   text::cite(label.text)));
  return columns;
}
} // namespace

std::optional<Columns> named_columns(std::span<const Row> rows, std::size_t row, const std::string &file)
{
  if (row == 0 || rows[row].count_numbers() < 2)
    return std::nullopt;
  const Location where{file, rows[row - 1].line};
  for (const Headings &headings : possible_headers(rows, row, rows[row].width()))
    {
      const std::vector<Label>       labels = read_labels(headings);
      const std::vector<std::size_t> h      = columns_of(labels, Quantity::field_strength);
      std::vector<std::size_t>       b      = columns_of(labels, Quantity::flux_density);
      if (b.empty())
        b = columns_of(labels, Quantity::polarization);
      if (b.empty() || h.empty() || !rows[row].number(b[0]) || !rows[row].number(h[0]))
        continue;
      if (const std::vector<std::size_t> &many = b.size() > 1 ? b : h; many.size() > 1)
        throw InputError(where, fmt::format("Both {} and {} could be the column of {}. Keep one curve in the file.",
                                            text::cite(labels[many[0]].text), text::cite(labels[many[1]].text),
                                            b.size() > 1 ? "B" : "H"));
      require_understood(labels[b[0]], where);
      require_understood(labels[h[0]], where);
      return Columns{row, headings.size(), b[0], h[0], labels[b[0]], labels[h[0]]};
    }
  return std::nullopt;
}

bool starts_other_table(std::span<const Row> rows, std::size_t row)
{
  if (row == 0 || rows[row].count_numbers() < 2 || rows[row - 1].count_numbers() > 0)
    return false;
  return std::ranges::any_of(fitting_readings(rows[row - 1], rows[row].width()), [](const Headings &headings) {
    return std::ranges::any_of(read_labels(headings), &Label::is_foreign);
  });
}

Columns find_columns(std::span<const Row> rows, const std::string &file)
{
  std::optional<Columns> named;
  for (std::size_t row = 0; row < rows.size() && !named; ++row)
    named = named_columns(rows, row, file);
  Columns columns = named ? *named : unnamed_columns(rows, file);

  // The titles from the nearest one up, then the notes from the last one up.
  for (std::size_t k = 1; k <= rows.size(); ++k)
    {
      const std::size_t row = (columns.first_row + rows.size() - k) % rows.size();
      if (row >= columns.first_row && rows[row].count_numbers() >= 2)
        continue;
      if (!columns.b_label.unit)
        columns.b_label.unit = unit_in_title(rows[row].text, Quantity::flux_density);
      if (!columns.h_label.unit)
        columns.h_label.unit = unit_in_title(rows[row].text, Quantity::field_strength);
    }
  return columns;
}
} // namespace hpgoal::bh
