#include <hpgoal/output/escape.h>
#include <hpgoal/output/model/text.h>
#include <hpgoal/output/report/model_page.h>
#include <hpgoal/output/report/report.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace hpgoal
{
namespace
{
/// With these a page stays small. All parts are drawn, but only those with a row have a label.
constexpr std::size_t most_rows_of_parts = 250, most_warnings = 20;

/// The page's script finds a part by the number of its row, which counts the regions and then the boundaries.
std::string parts_table(const ModelSummary &model, bool of_regions)
{
  const std::vector<ModelSummary::Part> &parts = of_regions ? model.regions : model.boundaries;
  if (parts.empty())
    return "";
  const char *measure = std::array{"Length", "Area", "Volume"}[model.dim - (of_regions ? 1 : 2)];
  std::string rows =
      fmt::format("<tr><th>{}</th><th>{}</th><th>{}</th><th>Centre</th></tr>\n", of_regions ? "Region" : "Boundary",
                  parts[0].given.empty() ? ""
                  : of_regions           ? "Material"
                                         : "Condition",
                  measure);
  for (std::size_t k = 0; k < std::min(parts.size(), most_rows_of_parts); ++k)
    rows += fmt::format(
        R"(<tr data-part="{}"{}><th><button>{}</button></th><td>{}{}{}</td><td data-name="{}">{:.5g}</td>)"
        "<td data-name=\"Centre\">{}</td></tr>\n",
        k + (of_regions ? 0 : model.regions.size()), parts[k].is_idle ? " data-idle" : "", xml_text(parts[k].name),
        xml_text(given_text(parts[k])), parts[k].is_default ? " <mark>default</mark>" : "",
        parts[k].is_interior ? " <i>interior</i>" : "", measure, parts[k].size, model.place_text(parts[k].centre, 4));
  return fmt::format("<table class=\"parts\">\n{}</table>\n{}", rows,
                     parts.size() > most_rows_of_parts
                         ? fmt::format("<p class=\"note\">And {} more.</p>\n", parts.size() - most_rows_of_parts)
                         : "");
}
} // namespace

std::string warnings_html(const ModelSummary &model)
{
  std::string text;
  for (std::size_t k = 0; k < std::min(model.warnings.size(), most_warnings); ++k)
    text += fmt::format("<p class=\"warning\">{}</p>\n", xml_text(model.warnings[k]));
  if (model.warnings.size() > most_warnings)
    text += fmt::format("<p class=\"warning\">And {} more warnings.</p>\n", model.warnings.size() - most_warnings);
  return text;
}

std::string model_section_html(const ModelSummary &model, const std::string &drawing)
{
  std::string facts;
  for (const std::string &fact : model.facts)
    facts += fmt::format("<p>{}</p>\n", xml_text(fact));
  for (const auto &[name, meaning] : model.goals)
    facts += fmt::format("<p>The goal <b>{}</b> is {}.</p>\n", xml_text(name), xml_text(meaning));
  return fmt::format(R"(<div id="model"><div id="model-view"></div><div>
{}{}{}</div></div>
<script type="application/json" id="drawing">{}</script>
)",
                     facts, parts_table(model, true), parts_table(model, false), drawing.empty() ? "null" : drawing);
}

std::string model_html(const ModelSummary &model, const std::string &drawing, const std::string &title)
{
  return fmt::format(fmt::runtime(model_page), fmt::arg("title", xml_text(title)), fmt::arg("style", report_style),
                     fmt::arg("warnings", warnings_html(model)), fmt::arg("model", model_section_html(model, drawing)),
                     fmt::arg("script", model_script));
}
} // namespace hpgoal
