#include <hpgoal/base/errors.h>
#include <hpgoal/geometry/gmsh/step_text.h>
#include <hpgoal/input/text.h>

#include <algorithm>
#include <array>
#include <map>

namespace hpgoal::reading
{
namespace
{
struct LengthUnit
{
  /// What the unit's entity has in it.
  std::string_view mark, name, code;
};

/// An inch is defined by a conversion from millimetres, so the marks of conversions come first.
constexpr std::array<LengthUnit, 11> length_units{{{"('INCH'", "inches (in)", "INCH"},
                                                   {"('FOOT'", "feet (ft)", "FT"},
                                                   {"('MIL'", "thousandths of an inch (mil)", "MIL"},
                                                   {"('MILLIMETRE'", "millimetres (mm)", "MM"},
                                                   {"('CENTIMETRE'", "centimetres (cm)", "CM"},
                                                   {"('METRE'", "metres (m)", "M"},
                                                   {"(.MILLI.,.METRE.)", "millimetres (mm)", "MM"},
                                                   {"(.CENTI.,.METRE.)", "centimetres (cm)", "CM"},
                                                   {"(.MICRO.,.METRE.)", "micrometres (um)", "UM"},
                                                   {"(.KILO.,.METRE.)", "kilometres (km)", "KM"},
                                                   {"($,.METRE.)", "metres (m)", "M"}}};

/// Whether the statement is of a body or face with a name.
bool has_name(const std::string &statement)
{
  const std::size_t kind = statement.find('=') + 1, name = statement.find("('") + 2;
  return std::ranges::count(std::array{"ADVANCED_FACE('", "FACE_SURFACE('", "MANIFOLD_SOLID_BREP('",
                                       "BREP_WITH_VOIDS('", "FACETED_BREP('"},
                            statement.substr(kind, name - kind)) > 0 &&
         !is_placeholder_name(statement.substr(name, statement.find('\'', name) - name));
}

/// The statements that speak of units or give names, in capitals and without blanks, by the number of their entity.
std::map<long, std::string> notable_statements(std::string_view text)
{
  std::map<long, std::string> statements;
  std::string                 statement;
  bool                        is_quoted = false;
  for (std::size_t k = 0; k < text.size(); ++k)
    if (const char c = text[k]; !is_quoted && text.substr(k).starts_with("/*"))
      k = std::min(text.find("*/", k + 2), text.size()) + 1;
    else if (c == ';' && !is_quoted)
      {
        if (statement.starts_with('#') && (statement.find("UNIT") != std::string::npos || has_name(statement)))
          statements[std::strtol(statement.c_str() + 1, nullptr, 10)] = statement;
        statement.clear();
      }
    else if (static_cast<unsigned char>(c) > ' ')
      {
        is_quoted = is_quoted != (c == '\'');
        statement += static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
      }
  return statements;
}

/// That of the first context of shapes. OpenCASCADE converts the parts of an assembly that have others.
std::string length_unit_of(const std::map<long, std::string> &statements)
{
  for (const auto &[number, statement] : statements)
    if (const std::size_t list = statement.find("GLOBAL_UNIT_ASSIGNED_CONTEXT("); list != std::string::npos)
      for (std::size_t k = statement.find('#', list); k < statement.find(')', list); k = statement.find('#', k + 1))
        if (const auto unit = statements.find(std::strtol(statement.c_str() + k + 1, nullptr, 10));
            unit != statements.end() && unit->second.find("LENGTH_UNIT(") != std::string::npos)
          return unit->second;
  return {};
}
} // namespace

StepText read_step_text(const std::string &bytes, const std::string &file)
{
  const bool        is_packed = bytes.starts_with("PK") || bytes.starts_with("\x1f\x8b");
  StepText          step{is_packed ? std::string() : text::decode(bytes, file)};
  const std::size_t start = step.text.find("ISO-10303-21");
  if (start == std::string::npos)
    throw InputError({file},
                     "This is no STEP file: it does not begin with ISO-10303-21. If it is compressed, unpack it.");
  step.text.erase(0, start);
  if (step.text.rfind("END-ISO-10303-21") == std::string::npos)
    throw InputError({file},
                     "The STEP file is cut short: it does not end with END-ISO-10303-21. Copy or export it again.");

  const std::map<long, std::string> statements = notable_statements(step.text);
  step.has_names = std::ranges::any_of(statements, [](const auto &statement) { return has_name(statement.second); });
  const std::string unit  = length_unit_of(statements);
  const auto *const known = std::ranges::find_if(
      length_units, [&](const LengthUnit &each) { return unit.find(each.mark) != std::string::npos; });
  if (known != length_units.end())
    std::tie(step.unit_name, step.unit_code) = std::pair(known->name, known->code);
  else if (!unit.empty())
    std::tie(step.unit_name, step.unit_code) =
        std::pair("a unit of its own, and are converted to millimetres (mm)", "MM");
  return step;
}

bool is_placeholder_name(const std::string &name)
{
  const std::string folded = text::folded(name);
  return folded.empty() || folded.starts_with("open cascade") ||
         std::ranges::count(std::array{"none", "shapes", "solid", "face", "shell", "compound"}, folded) > 0;
}
} // namespace hpgoal::reading
