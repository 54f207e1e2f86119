#include <hpgoal/geometry/gmsh/model_scripts.h>
#include <hpgoal/input/text.h>
#include <hpgoal/output/files.h>
#include <hpgoal/output/sweep/journal.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <zlib.h>

namespace hpgoal
{
namespace
{
using Json = nlohmann::json;

constexpr int journal_format = 1;

std::string key_of_text(const std::string &bytes)
{
  return fmt::format("{:08x}", crc32_z(0, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size()));
}

Json json_of(std::optional<double> value)
{
  return value ? Json(*value) : Json();
}

std::optional<double> optional_in(const Json &value)
{
  return value.is_null() ? std::nullopt : std::optional(value.get<double>());
}

Json json_of(const GoalResult &goal)
{
  Json slopes = Json::array();
  for (const Sensitivity &own : goal.sensitivities)
    slopes.push_back({own.name, json_of(own.value), json_of(own.error_bar)});
  const EtaParts &eta = goal.eta;
  return {{"value", goal.value},
          {"error_bar", json_of(goal.error_bar)},
          {"enriched_value", json_of(goal.enriched_value)},
          {"enriched_error_bar", json_of(goal.enriched_error_bar)},
          {"tolerance", goal.tolerance},
          {"at", goal.at},
          {"sensitivities", slopes},
          {"eta", {eta.discretization, eta.algebraic, eta.linearization, eta.goal_linearization, eta.remainder}}};
}

GoalResult goal_in(const Json &stored, const Goal &stated)
{
  const auto  number = [](const Json &value) { return optional_in(value).value_or(NAN); };
  GoalResult  goal{stated.name,
                  number(stored.at("value")),
                  {},
                  optional_in(stored.at("error_bar")),
                  number(stored.at("tolerance")),
                  {},
                  optional_in(stored.at("enriched_value")),
                  optional_in(stored.at("enriched_error_bar")),
                  stored.at("at").get<std::vector<double>>()};
  std::size_t k = 0;
  for (const auto part : {&EtaParts::discretization, &EtaParts::algebraic, &EtaParts::linearization,
                          &EtaParts::goal_linearization, &EtaParts::remainder})
    goal.eta.*part = number(stored.at("eta").at(k++));
  for (const Json &own : stored.at("sensitivities"))
    goal.sensitivities.push_back({own.at(0).get<std::string>(), optional_in(own.at(1)), optional_in(own.at(2))});
  return goal;
}

std::vector<Json> objects_in(std::string_view lines)
{
  std::vector<Json> objects;
  for (const std::string_view line : text::lines(lines))
    if (Json object = Json::parse(line, nullptr, false); object.is_object())
      objects.push_back(std::move(object));
  return objects;
}
} // namespace

SweepJournal::SweepJournal(const Problem &nominal, std::vector<NamedValues> all_points, const std::string &parameters)
    : sweeps(nominal.sweeps), goals(nominal.goals), points(std::move(all_points))
{
  for (std::size_t k = 0; k < points.size(); ++k)
    numbers.emplace(points[k], k);

  // Entries that are not set are left out, so that a later release may add some.
  std::string problem, method, section;
  for (const std::string_view whole : text::lines(parameters))
    {
      const std::string line(text::trim(whole));
      section = line.starts_with("subsection ") ? line.substr(line.find(' ') + 1) : line == "end" ? "" : section;
      const std::size_t equals = line.find('=');
      if (!line.starts_with("set ") || equals + 1 >= line.size() || section == "Output" ||
          section.starts_with("Sweep "))
        continue;
      const std::string key(text::trim(line.substr(4, equals - 4))), value(text::trim(line.substr(equals + 1)));
      const bool        is_file = key == "File" || key == "BH table" || key == "Model";
      if (key != "Maximum seconds" && key != "Ranks per point")
        (section == "Method" && key != "Initial guess" ? method : problem) +=
            fmt::format("{}/{}={}\n", section, key, is_file ? key_of_text(contents_of(text::unquote(value))) : value);
    }
  if (reading::is_script(nominal.mesh.file))
    problem += key_of_text(reading::ModelScripts(nominal.mesh.file).contents());
  for (const Goal &goal : goals)
    problem += fmt::format("{};{};{}\n", goal.name, goal.tolerance.value_or(0), goal.relative_tolerance.value_or(0));
  std::tie(problem_key, method_key) = std::pair(key_of_text(problem), key_of_text(method));
}

// The line end in front closes a line that a killed run has left unfinished.
std::string SweepJournal::line_of(std::size_t point, const Result &result, bool is_refused) const
{
  Json line{{"format", journal_format},     {"problem", problem_key},        {"method", method_key},
            {"definitions", points[point]}, {"converged", result.converged}, {"refused", is_refused},
            {"reason", result.reason},      {"seconds", result.seconds}};
  for (const LevelResult &level : result.levels)
    {
      line["level"] = {level.level, level.cells, level.dofs, level.enriched_dofs};
      for (const GoalResult &goal : level.goals)
        line["goals"].push_back(json_of(goal));
    }
  return "\n" + line.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

bool SweepJournal::has_foreign_line(std::string_view lines) const
{
  return std::ranges::any_of(objects_in(lines), [&](const Json &line) {
    if (line.contains("format") && line["format"] != journal_format)
      throw InputError({}, "The sweep in the output folder is of a later release of hpgoal. Resume it with that.");
    return line.contains("problem") && line["problem"] != problem_key;
  });
}

std::vector<std::size_t> SweepJournal::read(std::string_view lines)
{
  std::vector<std::size_t> news;
  for (const Json &line : objects_in(lines))
    try
      {
        Record record{{line.at("converged").get<bool>(),
                       line.at("reason").get<std::string>(),
                       {},
                       {},
                       line.at("seconds").get<double>()},
                      line.at("refused").get<bool>(),
                      line.at("method").get<std::string>()};
        if (line.contains("level"))
          {
            const auto   sizes = line["level"].get<std::array<std::int64_t, 4>>();
            LevelResult &level = record.result.levels.emplace_back(LevelResult{
                .level = static_cast<int>(sizes[0]), .cells = sizes[1], .dofs = sizes[2], .enriched_dofs = sizes[3]});
            for (std::size_t g = 0; g < goals.size(); ++g)
              level.goals.push_back(goal_in(line.at("goals").at(g), goals[g]));
          }
        for (auto [same, end] = numbers.equal_range(line.at("definitions").get<NamedValues>()); same != end; ++same)
          if (const auto [entry, is_new] = finished.try_emplace(same->second, record); is_new)
            news.push_back(same->second);
          else if (!entry->second.result.converged && (record.result.converged || record.method == method_key))
            entry->second = record;
      }
    catch (const Json::exception &)
      {
        continue;
      }
  return news;
}

void SweepJournal::forget_failures_of_other_methods()
{
  std::erase_if(finished,
                [&](const auto &entry) { return !entry.second.result.converged && entry.second.method != method_key; });
}

bool SweepJournal::is_all_refused() const
{
  return n_left() == 0 && std::ranges::all_of(finished, [](const auto &entry) { return entry.second.is_refused; });
}

StudyPoint SweepJournal::at(std::size_t point) const
{
  return {points[point], has(point) ? finished.at(point).result : Result{.reason = "This point has not been solved."}};
}

StudyResult SweepJournal::result() const
{
  StudyResult all;
  std::size_t n_failed = 0;
  std::string first_failure;
  for (std::size_t k = 0; k < points.size(); ++k)
    if (const StudyPoint &point = all.points.emplace_back(at(k)); has(k) && !point.result.converged && ++n_failed == 1)
      first_failure = fmt::format(" The first is {}: {}", point_text(sweeps, point.definitions), point.result.reason);

  all.converged = n_failed == 0 && n_left() == 0;
  if (n_left() > 0)
    all.reason = fmt::format("The sweep has not finished: {} of its {} points are left. Go on with --resume.{}",
                             n_left(), points.size(), n_failed > 0 ? " " : "");
  if (n_failed > 0)
    all.reason += fmt::format("{} of the {} points did not converge.{}", n_failed, points.size(), first_failure);
  if (all.converged)
    all.reason = "Every goal is within its tolerance at every point.";
  return all;
}

std::string point_text(const std::vector<Sweep> &sweeps, const NamedValues &point)
{
  std::vector<std::string> parts(sweeps.size());
  std::ranges::transform(sweeps, parts.begin(), [&](const Sweep &sweep) {
    return fmt::format("{} = {:.12g}", sweep.name, point.at(sweep.name));
  });
  return text::join(parts);
}
} // namespace hpgoal
