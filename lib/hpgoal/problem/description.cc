#include <hpgoal/base/place.h>
#include <hpgoal/input/text.h>
#include <hpgoal/problem/description.h>

#include <fmt/format.h>

#include <algorithm>

namespace hpgoal
{
namespace
{
std::string function_text(const Function &function)
{
  if (!function)
    return "0";
  std::vector<std::string> entries;
  for (const Function &entry : function->entries())
    entries.push_back(function_text(entry));
  if (!entries.empty())
    return text::join(entries, "; ");

  constexpr std::size_t       longest  = 60;
  const std::string           typed    = text::shortened(function.text(), longest);
  const std::optional<double> constant = function.constant();
  if (!constant)
    return typed.empty() ? "a function" : typed;
  return typed.empty()            ? fmt::format("{:.6g}", *constant)
         : text::to_number(typed) ? typed
                                  : fmt::format("{} = {:.6g}", typed, *constant);
}
} // namespace

std::string entry_text(std::string_view key, const std::vector<Function> &components, bool shows_zero)
{
  if (std::ranges::none_of(components, [&](const Function &f) { return f && (shows_zero || f.constant() != 0.); }))
    return {};
  std::vector<std::string> texts(components.size());
  std::ranges::transform(components, texts.begin(), function_text);
  return fmt::format("{} = {}", key, text::join(texts, "; "));
}

std::string joined_entries(std::vector<std::string> entries)
{
  std::erase(entries, "");
  return text::join(entries);
}

std::string material_text(const Material &own, const Material &general)
{
  if (!own.description.empty())
    return own.description;
  const auto scalar = [&](Function Material::*key) { return own.*key ? own.*key : general.*key; };
  const auto vector = [&](std::vector<Function> Material::*key) {
    return (own.*key).empty() ? general.*key : own.*key;
  };
  const Function diffusion = scalar(&Material::diffusion);
  return joined_entries({entry_text("Diffusion", {diffusion ? diffusion : Function(1.)}),
                         entry_text("Velocity", vector(&Material::velocity), false),
                         entry_text("Reaction", {scalar(&Material::reaction)}, false),
                         entry_text("Source", {scalar(&Material::source)}, false),
                         entry_text("Flux source", vector(&Material::flux_source), false)});
}

std::string condition_text(const Boundary &boundary)
{
  const auto partner = [](const char *key, const Names &names) {
    return names.list.empty() ? "" : fmt::format("{} = {}", key, text::join(names.list));
  };
  return joined_entries({entry_text("Value", {boundary.value}), entry_text("Flux", {boundary.flux}),
                         entry_text("Conductance", {boundary.conductance}),
                         partner("Periodic with", boundary.periodic_with),
                         partner("Antiperiodic with", boundary.antiperiodic_with), boundary.open ? "Open" : "",
                         boundary.total_flux ? entry_text("Total flux", {*boundary.total_flux}) : ""});
}

std::string goal_text(const Goal &goal)
{
  constexpr std::size_t longest = 50;
  const auto            place   = [](const char *word, const Names &names) {
    return names.list.empty() ? "" : fmt::format(" {} {}", word, text::shortened(text::join(names.list), longest));
  };
  if (goal.formula)
    return "a formula of other goals";
  if (goal.quantity != Goal::Quantity::none)
    {
      constexpr std::array quantities{"",       "force along x", "force along y", "torque", "flux linkage",
                                      "energy", "coenergy"};
      return fmt::format(
          "the {}{}{}{}", quantities[static_cast<std::size_t>(goal.quantity)],
          goal.coil.empty() ? "" : " of " + goal.coil,
          place(goal.quantity == Goal::Quantity::energy || goal.quantity == Goal::Quantity::coenergy ? "in" : "on",
                goal.in),
          goal.quantity == Goal::Quantity::torque ? " about " + place_text(goal.about) : "");
    }

  if (!goal.overrides.empty() && goal.expression && goal.expression.text().empty() &&
      !goal.overrides[0].expression.name().empty())
    return text::folded(goal.overrides[0].expression.name()) + place("of", goal.in);

  const std::string expression = function_text(goal.expression);
  if (!goal.at.empty())
    return fmt::format("{} at {}", expression, place_text(goal.at));
  constexpr std::array takes{"integral", "mean", "maximum", "minimum"};
  return fmt::format("the {} of {}{}{}{}", takes[static_cast<std::size_t>(goal.take)], expression, place("on", goal.on),
                     place("in", goal.in), goal.on.list.empty() && goal.in.list.empty() ? " in the whole model" : "");
}
} // namespace hpgoal
