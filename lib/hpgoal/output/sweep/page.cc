#include <hpgoal/output/escape.h>
#include <hpgoal/output/records.h>
#include <hpgoal/output/report/report.h>
#include <hpgoal/output/rounding.h>
#include <hpgoal/output/sweep/records.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace hpgoal
{
namespace
{
constexpr std::array curve_colours{"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56a4dc", "#1c2430"};
/// Beyond these the page would be too large to read. sweep.csv has all.
constexpr std::size_t most_rows_of_table = 500, most_curves = 21;

/// Maps values onto a stretch of the picture. Positive values that span more than two decades go by their logarithm.
class ChartAxis
{
public:
  ChartAxis(const std::vector<double> &values, double from, double to) : start(from), end(to)
  {
    const auto [least, most] = std::ranges::minmax(values);
    is_logarithmic           = least > 0 && most > 200 * least;
    const double room =
        std::max(0.05 * (scaled(most) - scaled(least)), least == 0 && most == 0 ? 1 : 1e-9 * std::abs(scaled(most)));
    std::tie(low, high) = std::pair(scaled(least) - room, scaled(most) + room);
  }

  double operator()(double value) const { return std::lerp(start, end, (scaled(value) - low) / (high - low)); }

  std::vector<double> ticks() const
  {
    const double        unit = std::pow(10, std::floor(std::log10((high - low) / 3)));
    const double        step = std::max(unit * ((high - low) / unit <= 6    ? 1
                                                : (high - low) / unit <= 12 ? 2
                                                                            : 5),
                                 is_logarithmic ? 1. : 0.);
    std::vector<double> all;
    for (double tick = std::ceil(low / step); tick * step <= high && all.size() < 12; ++tick)
      all.push_back(is_logarithmic ? std::pow(10, tick * step) : tick * step + 0);
    return all;
  }

private:
  double scaled(double value) const { return is_logarithmic ? std::log10(value) : value; }

  double start, end, low = 0, high = 1;
  bool   is_logarithmic = false;
};

std::string value_text(const GoalResult &goal)
{
  const RoundedGoal shown = rounded(goal);
  return shown.value + (shown.error_bar.empty() ? ", with no error bar" : " ± " + shown.error_bar);
}

/// The goal against the sweep with the most values, with a curve for each combination of the others.
std::string chart_of(const std::string &name, const SweepJournal &journal, const StudyResult &result)
{
  std::vector<Sweep> others = journal.sweeps;
  const auto         along  = std::ranges::max_element(others.rbegin(), others.rend(), {},
                                                       [](const Sweep &sweep) { return sweep.values.size(); });
  const std::string  x_name = along->name;
  others.erase(std::next(along).base());

  std::vector<std::pair<std::string, std::multimap<double, const GoalResult *>>> curves;
  std::vector<double>                                                            xs, ys;
  for (const auto &[definitions, own] : result.points)
    if (const GoalResult *goal = last_result_of(own, name); goal != nullptr && std::isfinite(goal->best_value()))
      {
        const std::string label = point_text(others, definitions);
        auto              curve = std::ranges::find(curves, label, [](const auto &entry) { return entry.first; });
        if (curve == curves.end() && curves.size() == most_curves)
          continue;
        (curve == curves.end() ? curves.emplace_back(label, decltype(curve->second)()) : *curve)
            .second.emplace(xs.emplace_back(definitions.at(x_name)), goal);
        for (const double side : {-1, 1})
          ys.push_back(goal->best_value() + side * goal->best_error_bar().value_or(0));
      }
  if (curves.empty())
    return fmt::format("<figure><figcaption>{}</figcaption><p class=\"note\">No point has a value.</p></figure>\n",
                       xml_text(name));

  const ChartAxis x(xs, 84, 590), y(ys, 290, 10);
  std::string
      drawing = fmt::format(
          R"(<path d="M84 10V290H590" fill="none" stroke="#8b95a1"/><text x="337" y="332" text-anchor="middle">{}</text>)",
          xml_text(x_name)),
      legend;
  for (const double tick : y.ticks())
    drawing += fmt::format(
        R"(<path d="M84 {0:.1f}H590" stroke="#e1e5ea"/><text x="78" y="{0:.1f}" dy="4" text-anchor="end">{1:.10g}</text>)",
        y(tick), tick);
  for (const double tick : x.ticks())
    drawing += fmt::format(
        R"(<path d="M{0:.1f} 290v5" stroke="#8b95a1"/><text x="{0:.1f}" y="310" text-anchor="middle">{1:.10g}</text>)",
        x(tick), tick);
  for (std::size_t c = 0; c < curves.size(); ++c)
    {
      const char *colour = curve_colours[c % curve_colours.size()];
      std::string line, marks;
      for (const auto &[at, goal] : curves[c].second)
        {
          const double value = goal->best_value();
          if (goal->converged())
            line += fmt::format("{}{:.1f} {:.1f}", line.empty() ? 'M' : 'L', x(at), y(value));
          if (const std::optional<double> bar = goal->best_error_bar())
            marks += fmt::format(R"(<path class="bar" d="M{0:.1f} {1:.1f}m-6 0h12m-6 0V{2:.1f}m-6 0h12"/>)", x(at),
                                 y(value - *bar), y(value + *bar));
          marks += fmt::format(
              R"(<circle cx="{:.1f}" cy="{:.1f}" r="3" fill="{}"><title>{} = {:.12g}: {}</title></circle>)", x(at),
              y(value), goal->converged() ? colour : "#fff", xml_text(x_name), at, value_text(*goal));
        }
      drawing +=
          fmt::format(R"(<g stroke="{}"><path d="{}" fill="none" stroke-width="2"/>{}</g>)", colour, line, marks);
      legend += fmt::format(R"(<span style="color: {}">{}</span>)", colour, xml_text(curves[c].first));
    }
  return fmt::format(
      R"(<figure><figcaption>{0}</figcaption><svg viewBox="0 0 600 340" role="img" aria-label="{0}">{1}</svg><div class="legend">{2}</div></figure>)",
      xml_text(name), drawing, legend);
}

std::string table_of(const SweepJournal &journal, const StudyResult &result)
{
  std::string rows = "<tr>";
  for (const Sweep &sweep : journal.sweeps)
    rows += fmt::format("<th>{}</th>", xml_text(sweep.name));
  for (const Goal &goal : journal.goals)
    rows += fmt::format("<th>{}</th>", xml_text(goal.name));
  rows += "<th></th></tr>\n";
  for (const auto &[definitions, own] :
       std::span(result.points).first(std::min(result.points.size(), most_rows_of_table)))
    {
      rows += own.converged ? "<tr>" : "<tr class=\"missed\">";
      for (const Sweep &sweep : journal.sweeps)
        rows += fmt::format("<td>{:.12g}</td>", definitions.at(sweep.name));
      for (const Goal &stated : journal.goals)
        rows += fmt::format("<td>{}</td>", last_result_of(own, stated.name) != nullptr
                                               ? value_text(*last_result_of(own, stated.name))
                                               : "");
      rows += fmt::format("<td>{}</td></tr>\n", own.converged ? "" : xml_text(own.reason));
    }
  return rows;
}
} // namespace

std::string sweep_html(const SweepJournal &journal, const StudyResult &result, const std::string &title,
                       const std::string &parameters)
{
  std::string charts;
  for (const Goal &goal : journal.goals)
    charts += chart_of(goal.name, journal, result) + '\n';
  return fmt::format(fmt::runtime(sweep_page), fmt::arg("title", xml_text(title)), fmt::arg("style", report_style),
                     fmt::arg("verdict", result.converged ? "met" : "missed"),
                     fmt::arg("reason", xml_text(result.reason)), fmt::arg("charts", charts),
                     fmt::arg("rows", table_of(journal, result)), fmt::arg("most_curves", most_curves),
                     fmt::arg("most_rows", most_rows_of_table), fmt::arg("parameters", xml_text(parameters)));
}
} // namespace hpgoal
