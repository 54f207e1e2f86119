#include <hpgoal/input/text.h>
#include <hpgoal/problem/femm/file.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <set>

namespace hpgoal::femm
{
namespace
{
constexpr double largest_number = 1e30;

std::optional<double> bounded_number(std::string_view word)
{
  const std::optional<double> value = text::to_number(word);
  return value && std::abs(*value) <= largest_number ? value : std::nullopt;
}

/// From the first quote to the last, or else all of it.
std::string string_in(std::string_view value)
{
  const std::size_t first = value.find('"'), last = value.rfind('"');
  return std::string(first < last && last != std::string_view::npos ? value.substr(first + 1, last - first - 1)
                                                                    : text::trim(value));
}

/// The numbers at the start of a line. One that cannot be read is not a number.
std::vector<double> numbers_in(std::string_view line)
{
  std::vector<double> numbers;
  line = line.substr(0, line.find('"'));
  for (std::size_t start = 0; (start = line.find_first_not_of(" \t", start)) < line.size();)
    {
      const std::size_t end = std::min(line.find_first_of(" \t", start), line.size());
      numbers.push_back(bounded_number(line.substr(start, end - start)).value_or(NAN));
      start = end;
    }
  return numbers;
}

/// One row of a list of nodes, lines or labels.
class Row
{
public:
  Row(std::string_view whole, Location place) : where(std::move(place)), typed(whole), numbers(numbers_in(whole)) {}

  double number(std::size_t column, double otherwise = 0) const
  {
    if (column < numbers.size() ? std::isnan(numbers[column]) : column < 2)
      throw InputError(where, fmt::format("Column {} of {} is not a number.", column + 1, text::cite(typed)));
    return column < numbers.size() ? numbers[column] : otherwise;
  }

  int whole(std::size_t column) const
  {
    const double value = number(column);
    if (value != std::floor(value) || std::abs(value) > 2e9)
      throw InputError(where, fmt::format("Column {} of {} is not a whole number.", column + 1, text::cite(typed)));
    return static_cast<int>(value);
  }

  Place       place() const { return {number(0), number(1)}; }
  std::string formula() const
  {
    return typed.find('"') < typed.size() ? std::string(text::trim(string_in(typed))) : "";
  }

  const Location where;

private:
  std::string_view    typed;
  std::vector<double> numbers;
};

class Parser
{
public:
  Parser(std::string_view contents, File &into) : lines(text::lines(contents)), file(into) {}

  void run()
  {
    if (advance() && text::folded(line).starts_with("frequency"))
      throw InputError(
          here(),
          "This is the oldest layout of FEMM, with a Frequency and no brackets. Open and save the model in FEMM 4.2.");
    for (next = 0; advance() && key_in('[', ']') != "solution";)
      if (const std::string key = key_in('[', ']'); !key.empty())
        read_entry(key);
    for (const char *list : {"NumPoints", "NumBlockLabels"})
      if (!seen.contains(text::folded(list)))
        throw InputError(
            file.at(0),
            fmt::format("The file has no [{}], so it is cut short or is no FEMM model. Save it again from FEMM.",
                        list));
  }

private:
  /// Moves to the next line that is not empty.
  bool advance()
  {
    while (next < lines.size())
      if (!(line = text::trim(lines[next++])).empty())
        return true;
    return false;
  }

  Location here() const { return file.at(next); }

  std::string key_in(char open, char close) const
  {
    return line.starts_with(open) && line.find(close) < line.size() ? text::folded(line.substr(1, line.find(close) - 1))
                                                                    : "";
  }

  std::string_view value() const
  {
    return line.find('=') < line.size() ? text::trim(line.substr(line.find('=') + 1)) : "";
  }

  std::size_t count() const
  {
    const double number = bounded_number(value()).value_or(-1);
    if (number < 0 || number != std::floor(number) || number > most_items)
      throw InputError(here(),
                       fmt::format("{} must give a count from 0 to the limit of {}.", text::cite(line), most_items));
    return static_cast<std::size_t>(number);
  }

  [[noreturn]] void refuse_short(std::string_view list, std::size_t n_found) const
  {
    throw InputError(here(), fmt::format("The list {} ends early, after {}. Save the model again from FEMM.",
                                         text::cite(list), n_found));
  }

  void read_entry(const std::string &key)
  {
    const bool is_list = key.starts_with("num") || key.ends_with("props");
    if (!seen.insert(key).second && is_list)
      throw InputError(here(), fmt::format("The file has a second list {}.", text::cite(line)));
    const bool is_magnetic = file.kind == Kind::magnetics;
    if (key == (is_magnetic ? "conductorprops" : "circuitprops"))
      throw InputError(here(),
                       fmt::format("{} belongs to another kind of model than the file's ending says. Rename the file.",
                                   text::cite(line)));

    if (key == "pointprops")
      read_properties(file.point_properties, "The point property");
    else if (key == "bdryprops")
      read_properties(file.boundaries, "The boundary");
    else if (key == "blockprops")
      read_properties(file.materials, "The material");
    else if (key == "circuitprops" || key == "conductorprops")
      read_properties(file.conductors, is_magnetic ? "The circuit" : "The conductor");
    else if (key == "numpoints")
      read_rows([&](const Row &row) {
        file.nodes.push_back({row.place(), row.whole(2), is_magnetic ? 0 : row.whole(4), row.where.line});
      });
    else if (key == "numsegments")
      read_rows([&](const Row &row) {
        file.lines.push_back(
            {row.whole(0), row.whole(1), 0, row.whole(3), is_magnetic ? 0 : row.whole(6), row.where.line});
      });
    else if (key == "numarcsegments")
      read_rows([&](const Row &row) { add_arc(row, is_magnetic); });
    else if (key == "numholes")
      read_rows([&](const Row &row) { file.holes.push_back(row.place()); });
    else if (key == "numblocklabels")
      read_rows([&](const Row &row) { add_label(row, is_magnetic); });
    else
      file.header.values_and_lines[key] = {string_in(value()), next};
  }

  void read_rows(const std::function<void(const Row &)> &add)
  {
    const std::string_view list = line;
    for (std::size_t k = 0, n = count(); k < n; ++k)
      {
        if (!advance() || line.starts_with('['))
          refuse_short(list, k);
        add(Row(line, here()));
      }
  }

  void add_arc(const Row &row, bool is_magnetic)
  {
    const double degrees = row.number(2);
    if (!(degrees > 0 && degrees <= 180 + 1e-6))
      throw InputError(
          row.where, fmt::format("This arc has {} degrees, but must have above 0 and at most 180. Split it.", degrees));
    file.lines.push_back({row.whole(0), row.whole(1), degrees * std::numbers::pi / 180, row.whole(4),
                          is_magnetic ? 0 : row.whole(7), row.where.line});
  }

  void add_label(const Row &row, bool is_magnetic)
  {
    const int flags = row.whole(is_magnetic ? 8 : 5);
    Label    &label = file.labels.emplace_back(Label{.place       = row.place(),
                                                     .material    = row.whole(2),
                                                     .group       = row.whole(is_magnetic ? 6 : 4),
                                                     .is_external = (flags & 1) != 0,
                                                     .is_default  = (flags & 2) != 0,
                                                     .line        = row.where.line});
    if (is_magnetic)
      std::tie(label.circuit, label.direction, label.turns, label.formula) =
          std::tuple(row.whole(4), row.number(5), row.number(7, 1), row.formula());
  }

  void read_properties(std::vector<Property> &list, const std::string &kind)
  {
    const std::string_view title = line;
    for (const std::size_t n = count(); list.size() < n;)
      {
        if (!advance() || line.starts_with('['))
          refuse_short(title, list.size());
        if (!key_in('<', '>').starts_with("begin"))
          continue;
        Property property{kind, {}, here()};
        while (!key_in('<', '>').starts_with("end"))
          {
            if (!advance() || line.starts_with('['))
              refuse_short(title, list.size());
            if (const std::string key = key_in('<', '>'); key.ends_with("name"))
              property.name = string_in(value());
            else if (!key.empty())
              property.values_and_lines[key] = {string_in(value()), next};
            else if (const std::vector<double> row = numbers_in(line);
                     !property.has("bhpoints") && !property.has("tkpoints"))
              continue;
            else
              property.rows.push_back(row.size() == 2 ? std::array{row[0], row[1]} : std::array<double, 2>{NAN, NAN});
          }
        list.push_back(std::move(property));
      }
  }

  std::vector<std::string_view> lines;
  std::size_t                   next = 0;
  std::string_view              line;
  std::set<std::string>         seen;
  File                         &file;
};

void read_header(File &file)
{
  const Property &header = file.header;
  const auto      refuse = [&](const std::string &key, const std::string &cause) {
    throw InputError(file.at(header.values_and_lines.at(text::folded(key)).second),
                          fmt::format("[{}] is {}. {}.", key, text::cite(header.text(key)), cause));
  };
  if (header.number("Format") > 4)
    refuse("Format", "hpgoal reads the formats up to 4.0, that of FEMM 4.2");
  if (header.number("Frequency") != 0)
    refuse("Frequency", "hpgoal solves static fields only, and would leave out the eddy currents. If that will do, set "
                        "the Frequency to 0");
  if (!text::trim(header.text("PrevSoln")).empty())
    refuse("PrevSoln", "hpgoal solves no steps in time, and no increments on an earlier solution. If the steady model "
                       "will do, clear that entry");

  const std::map<std::string, double> units{{"", 0.0254},          {"inches", 0.0254}, {"millimeters", 1e-3},
                                            {"centimeters", 1e-2}, {"meters", 1},      {"mils", 25.4e-6},
                                            {"microns", 1e-6}};
  const std::string unit = text::folded(header.text("LengthUnits")), type = text::folded(header.text("ProblemType")),
                    coordinates = text::folded(header.text("Coordinates"));
  if (!units.contains(unit))
    refuse("LengthUnits", "The units are inches, millimeters, centimeters, meters, mils and microns");
  if (!type.empty() && type != "planar" && type != "axisymmetric")
    refuse("ProblemType", "It must be planar or axisymmetric");
  if (!coordinates.empty() && coordinates != "cartesian" && coordinates != "polar")
    refuse("Coordinates", "They must be cartesian or polar");
  file.unit            = units.at(unit);
  file.is_axisymmetric = type == "axisymmetric";
  if (!file.is_axisymmetric && header.has("Depth") && !((file.depth = file.unit * header.number("Depth")) > 0))
    refuse("Depth", "That of a planar model must be positive");
}

void check_numbers(const File &file)
{
  const auto check = [&](int number, int first, std::size_t size, const char *what, unsigned line) {
    if (number < 0 || number >= first + static_cast<int>(size))
      throw InputError(file.at(line),
                       fmt::format("This row points at {} {}, but the file has {} of those.", what, number, size));
  };
  for (const Node &node : file.nodes)
    {
      check(node.property, 1, file.point_properties.size(), "the point property", node.line);
      check(node.conductor, 1, file.conductors.size(), "the conductor", node.line);
    }
  for (const Line &line : file.lines)
    {
      check(line.from, 0, file.nodes.size(), "the node", line.line);
      check(line.to, 0, file.nodes.size(), "the node", line.line);
      check(line.boundary, 1, file.boundaries.size(), "the boundary", line.line);
      check(line.conductor, 1, file.conductors.size(), "the conductor", line.line);
    }
  for (const Label &label : file.labels)
    {
      check(label.material, 1, file.materials.size(), "the material", label.line);
      check(label.circuit, 1, file.conductors.size(), "the circuit", label.line);
    }
}
} // namespace

std::optional<Kind> kind_of(const std::filesystem::path &file)
{
  const std::string ending = text::folded(file.extension().string());
  return ending == ".fem"   ? Kind::magnetics
         : ending == ".fee" ? Kind::electrostatics
         : ending == ".feh" ? std::optional(Kind::heat)
                            : std::nullopt;
}

bool is_model(const std::filesystem::path &file)
{
  return kind_of(file) || text::folded(file.extension().string()) == ".fec";
}

bool Property::has(const std::string &key) const
{
  return values_and_lines.contains(text::folded(key));
}

std::string Property::text(const std::string &key) const
{
  return has(key) ? values_and_lines.at(text::folded(key)).first : "";
}

double Property::number(const std::string &key, double otherwise) const
{
  if (!has(key))
    return otherwise;
  const auto &[typed, line] = values_and_lines.at(text::folded(key));
  if (const std::optional<double> value = bounded_number(typed))
    return *value;
  throw InputError({location.file, line},
                   fmt::format("{} is {}, which is not a number up to 1e30.", key, text::cite(typed)));
}

void Property::refuse(const std::string &cause) const
{
  throw InputError(location, fmt::format("{} {} {}.", kind, text::cite(name), cause));
}

std::string File::shown(Place place)
{
  return fmt::format("({:.6g}, {:.6g})", place.real(), place.imag());
}

File::File(std::string_view bytes, const std::filesystem::path &path) : name(path.string()), header{.location = {name}}
{
  if (!kind_of(path))
    throw InputError(
        at(0),
        is_model(path)
            ? "This is a .fec model of current flow, which hpgoal does not read. It reads .fem, .fee and .feh files."
            : "A Model must be a .fem, .fee or .feh file of FEMM.");
  kind                       = *kind_of(path);
  const std::string contents = text::decode(bytes, name);
  Parser(contents, *this).run();
  read_header(*this);
  check_numbers(*this);
}
} // namespace hpgoal::femm
