#include <hpgoal/input/expression/tabulated.h>
#include <hpgoal/problem/description.h>
#include <hpgoal/problem/femm/formula.h>
#include <hpgoal/problem/femm/spline.h>
#include <hpgoal/problem/femm/statement.h>

#include <fmt/format.h>

#include <algorithm>

namespace hpgoal::femm
{
namespace
{
/// FEMM's value.
constexpr double vacuum_permittivity = 8.85418781762e-12;

double positive_number_of(const Property &material, const std::string &key)
{
  const double value = material.number(key, 1);
  if (!(value > 0))
    material.refuse(fmt::format("has {} = {}. Make it positive", key, value));
  return value;
}

bool has_table(const Property &material, const std::string &key)
{
  const double count = material.number(key);
  if (count == 0)
    return false;
  if (count == 1)
    material.refuse(fmt::format("has a table of one row, {} = 1. Add more, or remove it", key));
  if (count != static_cast<double>(material.rows.size()) ||
      std::ranges::any_of(material.rows, [](const auto &row) { return std::isnan(row[0] + row[1]); }))
    material.refuse(fmt::format("has {} = {}, but not that many rows of two numbers", key, count));
  return true;
}

/// Along x and y.
std::array<double, 2> permeabilities_of(const Property &material, double type, double fill)
{
  if (type >= 3)
    return {1, 1};
  const auto along = [&](const char *key) { return fill * positive_number_of(material, key) + 1 - fill; };
  if (type == 0)
    return {along("Mu_x"), along("Mu_y")};
  const char  *key    = type == 1 ? "Mu_x" : "Mu_y";
  const double across = 1 / (fill / positive_number_of(material, key) + 1 - fill);
  return type == 1 ? std::array{along(key), across} : std::array{across, along(key)};
}

void describe_medium(const Label &label, const Property &material, double fill, Medium &medium)
{
  if (medium.curve)
    medium.law_text = joined_entries(
        {fmt::format("BH table of {} rows", material.rows.size()), fill == 1 ? "" : entry_text("Fill factor", {fill})});
  else if (const auto [along_x, along_y] = permeabilities_of(material, material.number("LamType"), fill);
           along_x == along_y)
    medium.law_text = entry_text("Relative permeability", {along_x});
  else
    medium.law_text = entry_text("Relative permeability", {along_x, along_y});
  if (!medium.coercivity.empty())
    medium.magnet_text = fmt::format("coercivity {:g} A/m at {} degrees", material.number("H_c"),
                                     label.formula.empty() ? fmt::format("{:g}", label.direction) : label.formula);
  medium.current_text = entry_text("Current density", {1e6 * material.number("J_re")}, false);
}
} // namespace

std::string external_factor(const Label &label, const File &file, bool is_plain)
{
  if (!label.is_external || !file.is_axisymmetric)
    return "1";
  const double outer = file.unit * file.header.number("extRo"), inner = file.unit * file.header.number("extRi");
  if (!(outer > 0 && inner > 0))
    throw InputError(file.at(label.line), fmt::format("The label at {} is external, but the model has no [extRo] and "
                                                      "[extRi]. Set the radii of its exterior region.",
                                                      File::shown(label.place)));
  if (!is_plain)
    file.materials[label.material - 1].refuse("is nonlinear or anisotropic, and so cannot fill an external region");
  const std::string square = fmt::format("(x^2 + (y - {})^2)", file.unit * file.header.number("extZo"));
  return file.kind == Kind::magnetics ? fmt::format("{}*{}", square, inner / std::pow(outer, 3))
                                      : fmt::format("{}/{}", inner * outer, square);
}

Medium medium_of(const Part &part, const Model &model)
{
  const Label    &label    = part.label;
  const Property &material = model.file.materials[label.material - 1];
  const auto      entry    = [&](std::string typed) { return Entry{std::move(typed), material.location}; };
  const double    type = material.number("LamType"), fill = type >= 3 ? 1 : positive_number_of(material, "LamFill");
  if (type < 0 || type != std::floor(type))
    material.refuse(fmt::format("has the unknown LamType {}", type));
  if (fill > 1)
    material.refuse(fmt::format("has LamFill = {}. Make it at most 1", fill));

  Medium medium{.reluctivity = {}, .current_density = entry(fmt::format("{}", 1e6 * material.number("J_re")))};
  if (type < 3 && has_table(material, "BHPoints"))
    {
      if (type != 0)
        material.refuse("has both a B-H table and sheets along x or y, LamType 1 or 2. Laminate it in the plane, or "
                        "make it linear");
      external_factor(label, model.file, false);
      medium.curve = spline_reluctivity(material, fill);
    }
  else if (const auto [along_x, along_y] = permeabilities_of(material, type, fill); along_x == along_y)
    medium.reluctivity = {entry(fmt::format("{}/(4e-7*pi*{})", external_factor(label, model.file, true), along_x))};
  else
    {
      external_factor(label, model.file, false);
      const double c = std::cos(label.turned), s = std::sin(label.turned);
      for (const double value :
           {c * c / along_x + s * s / along_y, c * s * (1 / along_x - 1 / along_y), s * s / along_x + c * c / along_y})
        medium.reluctivity.push_back(entry(fmt::format("{}/(4e-7*pi)", value)));
    }

  for (const char *component : {"cos", "sin"})
    if (const double coercivity = material.number("H_c"); coercivity != 0)
      medium.coercivity.push_back({fmt::format("{}*{}({})", coercivity, component, direction_of(label, model.file)),
                                   model.file.at(label.line)});
  describe_medium(label, material, fill, medium);
  return medium;
}

Material material_of(const Part &part, const Model &model)
{
  const Property &material = model.file.materials[part.label.material - 1];
  const bool      is_heat  = model.file.kind == Kind::heat;
  const auto      law      = [&](const std::string &typed, expression::Tables tables = {}) {
    return expression::Scope({}, std::move(tables))
        .function("The material " + material.name, {typed, material.location}, all_variables);
  };

  Material result{.source = material.number("qv")};
  if (is_heat && has_table(material, "TKPoints"))
    {
      external_factor(part.label, model.file, false);
      const auto &rows = material.rows;
      if (std::ranges::adjacent_find(rows, [](const auto &a, const auto &b) { return a[0] >= b[0]; }) != rows.end() ||
          std::ranges::any_of(rows, [](const auto &row) { return row[1] <= 0; }))
        material.refuse("has a table in which T does not rise, or k is not positive. Mend its rows");
      result.diffusion =
          law("k(u)", {{"k", expression::Tabulated::number_of({rows, expression::Tabulated::Interpolation::linear})}});
      return result;
    }

  const double unit        = is_heat ? 1 : vacuum_permittivity;
  const double along_x     = unit * positive_number_of(material, is_heat ? "Kx" : "ex"),
               along_y     = unit * positive_number_of(material, is_heat ? "Ky" : "ey");
  const std::string factor = external_factor(part.label, model.file, along_x == along_y);
  result.diffusion =
      along_x == along_y ? law(fmt::format("{}*{}", along_x, factor)) : diffusion_matrix({along_x, along_y});
  return result;
}
} // namespace hpgoal::femm
