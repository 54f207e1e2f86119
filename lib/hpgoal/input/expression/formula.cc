#include <hpgoal/input/expression/builtins.h>
#include <hpgoal/input/expression/scope.h>
#include <hpgoal/input/expression/tokens.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>

#include <algorithm>

namespace hpgoal::expression
{
namespace
{
class ParsedFormula final : public Formula::Definition
{
public:
  /// `of_goals` are the nodes that stand for the arguments.
  ParsedFormula(Graph nodes, Id top, std::vector<Id> of_goals)
      : graph(std::move(nodes)), root(top), stand_ins(std::move(of_goals)), parts(graph.parts({&root, 1}))
  {
  }

  double value(std::span<const double> arguments) const override
  {
    std::vector<double> values(graph.size());
    for (const Id id : parts)
      {
        const Node &node = graph[id];
        if (const auto given = std::ranges::find(stand_ins, id); given != stand_ins.end())
          values[id] = arguments[given - stand_ins.begin()];
        else if (node.op == Op::constant || node.op == Op::variable)
          values[id] = node.value;
        else
          values[id] =
              operation(node.op).apply(values[node.arguments[0]], values[node.arguments[1]], values[node.arguments[2]]);
      }
    return values[root];
  }

  Interval enclose(std::span<const Interval> arguments) const override
  {
    std::map<Id, Interval> given;
    for (std::size_t k = 0; k < stand_ins.size(); ++k)
      given[stand_ins[k]] = arguments[k];
    return graph.enclose_strictly(root, given);
  }

private:
  Graph           graph;
  Id              root;
  std::vector<Id> stand_ins, parts;
};
} // namespace

Formula Scope::formula(const Entry &entry, const std::vector<std::string> &goal_names) const
{
  const std::string        typed  = text::plain(text::trim(text::unquote(text::trim(entry.text))));
  const std::vector<Token> tokens = tokenize(typed);

  Graph                    own   = graph;
  Definitions              known = definitions;
  std::vector<std::string> goals;
  std::vector<Id>          stand_ins;
  for (std::size_t k = 0; k + 1 < tokens.size(); ++k)
    {
      const std::string name(tokens[k].text);
      const bool        is_goal = std::ranges::count(goal_names, name) > 0;
      if (tokens[k].kind != Token::Kind::name || std::ranges::count(goals, name) > 0 ||
          (!is_goal && (tokens[k + 1].text == "(" || name == "pi")) ||
          (tokens[k + 1].text == "(" && (builtin_functions().contains(name) || tables.contains(name))))
        continue;

      if (const auto defined = definitions.find(name); defined == definitions.end() || (is_goal && is_word(name)))
        {
          // No rule simplifies this node, and no other goal has the same one.
          stand_ins.push_back(own.apply_verbatim(Op::atan2, own.variable(Variable::stored_energy),
                                                 own.constant(static_cast<double>(goals.size()) + 0.5)));
          known[goals.emplace_back(name)] = stand_ins.back();
        }
      else if (is_goal)
        throw InputError(entry.location, fmt::format("\"Formula\" uses {}, which is both a goal and a definition. "
                                                     "Rename one.",
                                                     text::cite(name)));
      else if (!graph[defined->second].uses.empty())
        throw InputError(entry.location, fmt::format("\"Formula\" uses the definition {}, which is not constant. Make "
                                                     "a goal of it, and use that.",
                                                     text::cite(name)));
    }
  const Id root = parse(typed, known, own, "\"Formula\"", entry.location, tables);
  return {std::move(goals), std::make_shared<const ParsedFormula>(std::move(own), root, std::move(stand_ins)),
          entry.location};
}
} // namespace hpgoal::expression

namespace hpgoal
{
Formula parse_formula(std::string_view text)
{
  return expression::Scope().formula({std::string(text)});
}
} // namespace hpgoal
