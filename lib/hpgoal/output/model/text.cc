#include <hpgoal/geometry/point.h>
#include <hpgoal/input/text.h>
#include <hpgoal/output/model/text.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
using Row = std::vector<std::string>;

/// Longer lists are merged or cut short, so that they fit on a screen.
constexpr std::size_t most_rows = 12;

/// `alignments` has a < or a > for each column.
std::string aligned(const std::vector<Row> &rows, std::string_view alignments)
{
  const auto width_of = [](const std::string &cell) {
    return static_cast<std::size_t>(std::ranges::count_if(cell, [](char c) { return (c & 0xC0) != 0x80; }));
  };
  std::vector<std::size_t> widths(alignments.size());
  for (const Row &row : rows)
    for (std::size_t k = 0; k < row.size(); ++k)
      widths[k] = std::max(widths[k], width_of(row[k]));

  std::string table;
  for (const Row &row : rows)
    {
      for (std::size_t k = 0; k < row.size(); ++k)
        {
          const std::string padding(widths[k] - width_of(row[k]), ' ');
          table += (k > 0 ? "  " : "") + (alignments[k] == '<' ? row[k] + padding : padding + row[k]);
        }
      table.erase(table.find_last_not_of(' ') + 1);
      table += '\n';
    }
  return table;
}

/// One item for each key, in the order in which they first come. `add` adds another to it.
template <typename Item>
std::vector<Item> merged_by(const std::vector<Item> &items, const auto &key_of, const auto &add)
{
  std::vector<Item>                                      merged;
  std::vector<std::vector<std::string>>                  names;
  std::map<decltype(key_of(items.front())), std::size_t> places;
  for (const Item &item : items)
    {
      const auto [entry, is_new] = places.try_emplace(key_of(item), merged.size());
      if (is_new)
        {
          merged.push_back(item);
          names.emplace_back();
        }
      else
        add(merged[entry->second], item);
      names[entry->second].push_back(item.name);
    }
  for (std::size_t k = 0; k < merged.size(); ++k)
    merged[k].name = short_list(names[k]);
  return merged;
}

void add_size(ModelSummary::Part &sum, const ModelSummary::Part &part)
{
  sum.centre = (1 / (sum.size + part.size)) * (sum.size * sum.centre + part.size * part.centre);
  sum.size += part.size;
  sum.size_in_space += part.size_in_space;
}

std::vector<ModelSummary::Part> merged_parts(const std::vector<ModelSummary::Part> &parts)
{
  return merged_by(
      parts, [](const ModelSummary::Part &part) { return std::tuple(part.given, part.is_default, part.is_interior); },
      add_size);
}

std::string marked_text(const ModelSummary::Part &part)
{
  return given_text(part) + (part.is_default ? "  (default)" : "");
}

std::string table_of_parts(const ModelSummary &model, const std::vector<ModelSummary::Part> &parts, Row heading)
{
  const bool has_problem = !parts.empty() && !parts[0].given.empty();
  heading.resize(has_problem ? 4 : 3);
  std::vector<Row> rows{heading};
  for (const ModelSummary::Part &part : parts)
    rows.push_back({part.name + (part.is_interior ? ", inside" : ""), fmt::format("{:.5g}", part.size),
                    model.place_text(part.centre, 4), has_problem ? marked_text(part) : ""});
  return '\n' + aligned(rows, "<><<");
}

std::string list_of_parts(const ModelSummary &model, const std::vector<ModelSummary::Part> &parts, const char *kind,
                          const char *measure)
{
  constexpr const char *layout = "\n{:>6}  {:>11}  {:<36}  {}";
  std::string           table  = fmt::format(layout, kind, measure, "Centre", "Name");
  // A face that two solids share has a number from each.
  std::map<int, ModelSummary::Part> by_number;
  for (const ModelSummary::Part &part : parts)
    for (const auto &[number, names] : part.groups)
      {
        add_size(by_number[number], part);
        by_number[number].names = names;
      }
  for (const auto &[number, part] : by_number)
    {
      table += fmt::format(layout, number, fmt::format("{:.5g}", part.size), model.place_text(part.centre, 5),
                           text::join(part.names));
      table.erase(table.find_last_not_of(' ') + 1);
    }
  return table + '\n';
}

/// The columns are for positive and for negative flows.
std::string table_of_flows(const std::vector<Flow> &flows, const Row &heading)
{
  if (flows.empty())
    return {};
  const auto            number = [](double value) { return fmt::format("{:.4g}", std::abs(value)); };
  std::vector<Row>      rows{heading};
  std::array<double, 2> totals{};
  for (const Flow &flow : flows)
    {
      const int column                                             = flow.inflow < 0 ? 1 : 0;
      rows.emplace_back(Row{flow_title(flow), "", ""})[1 + column] = number(flow.inflow);
      totals[column] += flow.inflow;
    }
  if (flows.size() > 2)
    rows.push_back({"in all", number(totals[0]), number(totals[1])});
  return '\n' + aligned(rows, "<>>");
}
} // namespace

std::string short_list(const std::vector<std::string> &names)
{
  constexpr std::size_t most_characters = 40, most_names = 5;
  std::string           list = names.empty() ? "" : names[0];
  for (std::size_t k = 1; k < names.size(); ++k)
    if (k + 1 == names.size())
      list += " and " + names[k];
    else if (k < most_names && list.size() + names[k].size() < most_characters)
      list += ", " + names[k];
    else
      return fmt::format("{} and {} more", list, names.size() - k);
  return list;
}

std::string given_text(const ModelSummary::Part &part)
{
  if (!part.density)
    return part.given;
  return fmt::format("{}: {:.4g} flows {}", part.given, std::abs(*part.density) * part.size_in_space,
                     *part.density > 0 ? "in" : "out");
}

std::string model_tables(const ModelSummary &model, bool merges)
{
  std::vector<Row> goals{{"Goal", "Meaning"}};
  for (const auto &[name, what] : model.goals)
    goals.push_back({name, what});
  return table_of_parts(model, merges ? merged_parts(model.regions) : model.regions,
                        {"Region", model.dim == 3 ? "Volume" : "Area", "Centre", "Material"}) +
         table_of_parts(model, merges ? merged_parts(model.boundaries) : model.boundaries,
                        {"Boundary", model.dim == 3 ? "Area" : "Length", "Centre", "Condition"}) +
         (model.goals.empty() ? "" : '\n' + aligned(goals, "<<"));
}

std::string model_lines(const ModelSummary &model)
{
  std::vector<Row> rows;
  const auto       add_rows = [&](const std::string &kind, std::vector<ModelSummary::Part> parts) {
    std::erase_if(parts, [](const ModelSummary::Part &part) { return part.is_idle; });
    parts = merged_parts(parts);
    for (std::size_t k = 0; k < parts.size() && k < most_rows; ++k)
      rows.push_back({"", kind, parts[k].name, marked_text(parts[k])});
    if (parts.size() > most_rows)
      rows.push_back({"", kind, "others", "--check lists them all"});
  };
  add_rows("Region", model.regions);
  add_rows("Boundary", model.boundaries);
  for (const auto &[name, what] : model.goals)
    rows.push_back({"", "Goal", name, what});
  return model.facts.front() + '\n' + aligned(rows, "<<<<");
}

std::string solids_and_faces(const ModelSummary &model)
{
  return list_of_parts(model, model.regions, "Solid", "Volume") +
         list_of_parts(model, model.boundaries, "Face", "Area");
}

std::string warning_lines(const std::vector<std::string> &warnings)
{
  std::string lines;
  for (const std::string &warning : warnings)
    lines += "Warning: " + warning + '\n';
  return lines;
}

std::vector<Flow> merged_flows(const std::vector<Flow> &flows)
{
  if (flows.size() <= most_rows)
    return flows;
  return merged_by(
      flows, [](const Flow &flow) { return std::tuple(flow.kind, flow.given, flow.inflow < 0); },
      [](Flow &sum, const Flow &flow) { sum.inflow += flow.inflow; });
}

std::string flow_title(const Flow &flow)
{
  using enum Flow::Kind;
  return (flow.kind == convection ? "Velocity across "
          : flow.kind == source   ? "Source in "
          : flow.kind == reaction ? "Reaction in "
                                  : "through ") +
         flow.name;
}

std::string flow_tables(const std::vector<Flow> &flows)
{
  std::vector<Flow> magnetic, currents, others;
  for (const Flow &flow : merged_flows(flows))
    (flow.kind == Flow::Kind::magnetic_flux ? magnetic
     : flow.kind == Flow::Kind::current     ? currents
                                            : others)
        .push_back(flow);
  return table_of_flows(others, {"Net flow, with no error bar", "in", "out"}) +
         table_of_flows(currents, {"Current in A", "positive", "negative"}) +
         table_of_flows(magnetic, {"Net flux in Wb, with no error bar", "in", "out"});
}
} // namespace hpgoal
