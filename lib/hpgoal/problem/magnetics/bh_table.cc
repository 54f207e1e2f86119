#include <hpgoal/input/text.h>
#include <hpgoal/problem/bh_curve.h>
#include <hpgoal/problem/magnetics/bh_columns.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace hpgoal
{
namespace
{
using bh::Quantity;
using table::Row;

struct Sample
{
  BHPoint  point;
  unsigned line = 0;
};

/// A row that was meant as a point and is not read must not vanish in silence.
[[noreturn]] void refuse_row(const Row &row, const std::string &file)
{
  throw InputError({file, row.line},
                   fmt::format("Cannot read a number for both B and H in {}. Write the row like the others, with the "
                               "same separator and decimal mark, or remove it.",
                               text::cite(text::trim(row.text))));
}

/// A broken first row must not pass for part of the header. With no header, "Density; 7650" may be a title.
void require_whole_start(const std::vector<Row> &rows, const bh::Columns &columns, const std::string &file)
{
  if (columns.first_row == 0)
    return;
  const Row &above    = rows[columns.first_row - 1];
  const bool is_named = columns.b_label.quantity != Quantity::other;
  if ((above.number(columns.b) || above.number(columns.h)) && above.width() <= columns.width &&
      (is_named || above.starts_with_number() || above.text.starts_with('#')))
    refuse_row(above, file);
}

/// The numbers in the two columns, as they are written.
std::vector<Sample> collect(const std::vector<Row> &rows, const bh::Columns &columns, const std::string &file)
{
  std::vector<Sample> samples;
  const Row          *doubtful       = nullptr;
  bool                in_other_table = false;
  for (std::size_t i = columns.first_row; i < rows.size(); ++i)
    {
      const Row &row = rows[i];
      if (i > columns.first_row && rows[i - 1].count_numbers() == 0)
        {
          // The header comes again on each page of a listing.
          const std::optional<bh::Columns> again = bh::named_columns(rows, i, file);
          if (again && (in_other_table || again->b != columns.b || again->h != columns.h ||
                        again->b_label.text != columns.b_label.text || again->h_label.text != columns.h_label.text))
            throw InputError({file, row.line}, "A second B-H curve starts here. Keep one curve in the file.");
          doubtful       = again ? nullptr : doubtful;
          in_other_table = in_other_table || (!again && bh::starts_other_table(rows, i));
        }
      if (in_other_table)
        continue;

      const std::optional<double> b = row.number(columns.b), h = row.number(columns.h);
      const bool                  is_too_wide = row.width() > columns.width && row.number(columns.width);
      if (b && h && !is_too_wide && doubtful == nullptr)
        samples.push_back({{*b, *h}, row.line});
      else if ((b && h) || row.starts_with_number())
        refuse_row(doubtful != nullptr ? *doubtful : row, file);
      else if ((b || h) && doubtful == nullptr)
        doubtful = &row; // a footer such as "Density; 7600", unless more points follow
    }
  return samples;
}

BHPoint in_si_units(BHPoint written, const bh::Columns &columns)
{
  const double h = written.h * columns.h_label.unit.value_or(1), b = written.b * columns.b_label.unit.value_or(1);
  return {columns.b_label.quantity == Quantity::polarization ? b + vacuum_permeability * h : b, h};
}

/// No material has a polarization near 5 T or a permeability well below that of vacuum, and no curve ends below 5 mT.
/// This is what finds a missing unit, and 1.500 mT read as one and a half.
bool is_plausible(BHPoint top)
{
  return top.b - vacuum_permeability * top.h < 5 && top.b > std::max(5e-3, 0.5 * vacuum_permeability * top.h);
}

/// Converts to T and A/m. Where no header tells B from H, their sizes do.
void convert(std::vector<Sample> &samples, const bh::Columns &columns, const std::string &file)
{
  BHPoint top;
  for (const auto &[point, line] : samples)
    top = {std::max(top.b, std::abs(point.b)), std::max(top.h, std::abs(point.h))};
  const BHPoint as_read  = in_si_units(top, columns);
  const bool    straight = is_plausible(as_read), crossed = is_plausible(in_si_units({top.h, top.b}, columns));
  const bool    is_named = columns.b_label.quantity != Quantity::other;
  if (!is_named && straight == crossed)
    throw InputError({file},
                     fmt::format("No header names the columns, and their largest values, {} and {}, do not tell "
                                 "which is B in T and which is H in A/m. Add a header such as \"B [mT], H [kA/m]\".",
                                 top.b, top.h));
  if (is_named && !straight)
    throw InputError({file},
                     fmt::format("The table reaches B = {:.6g} T at H = {:.6g} A/m, which no material does. Check "
                                 "the order of the headings, and name the units, as in \"B [mT], H [kA/m]\".",
                                 as_read.b, as_read.h));
  for (auto &[point, line] : samples)
    point = in_si_units(straight ? point : BHPoint{point.h, point.b}, columns);
}

/// Rows may come in any order, twice, or for both signs of H.
std::vector<BHPoint> rising_curve(std::vector<Sample> samples, const std::string &file)
{
  for (auto &[point, line] : samples)
    {
      if (point.b < 0 && point.h < 0)
        point = {-point.b, -point.h};
      if (point != BHPoint{} && !(point.b > 0 && point.h > 0))
        throw InputError({file, line},
                         fmt::format("B = {:.6g} T at H = {:.6g} A/m is not on a curve through the origin. "
                                     "Give the initial curve, not a hysteresis loop or a permanent magnet.",
                                     point.b, point.h));
      if (point != BHPoint{} && (std::min(point.b, point.h) < 1e-20 || std::max(point.b, point.h) > 1e20))
        throw InputError({file, line}, "B and H must be 0 or lie between 1e-20 and 1e20. Correct or remove this row.");
    }
  std::ranges::stable_sort(samples, {}, [](const Sample &sample) { return sample.point.h; });

  std::vector<BHPoint> points{{}};
  unsigned             previous_line = 0;
  for (const auto &[point, line] : samples)
    if (const BHPoint before = points.back(); point != before)
      {
        if (point.b <= before.b || point.h <= before.h)
          throw InputError(
              {file, line},
              fmt::format("B must rise with H, but it is {:.9g} T at {:.9g} A/m here and {:.9g} T at {:.9g} "
                          "A/m in line {}. Correct or remove one of the rows, and keep one curve in the file.",
                          point.b, point.h, before.b, before.h, previous_line));
        points.push_back(point);
        previous_line = line;
      }
  if (points.size() < 3)
    throw InputError({file}, "The table has fewer than two points besides the origin. Add more, or set \"Diffusion\" "
                             "for a linear material.");
  return points;
}
} // namespace

std::vector<BHPoint> parse_bh_table(std::string_view bytes, const std::string &file)
{
  const std::vector<Row> rows    = table::read(bytes, file);
  const bh::Columns      columns = bh::find_columns(rows, file);
  require_whole_start(rows, columns, file);
  std::vector<Sample> samples = collect(rows, columns, file);
  convert(samples, columns, file);
  return rising_curve(std::move(samples), file);
}

std::vector<BHPoint> read_bh_table(const std::filesystem::path &file, const Location &named_at)
{
  return parse_bh_table(text::read_file(file, named_at), file.string());
}
} // namespace hpgoal
