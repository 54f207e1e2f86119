#include <hpgoal/input/parameters.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>

#include <algorithm>

namespace hpgoal
{
void Parameters::redefine(const std::map<std::string, std::string> &expressions, const Location &where)
{
  const auto entry = std::ranges::find(bindings, "Definitions", &Binding::key);
  if (!definitions_as_read && expressions.empty())
    return;
  if (entry == bindings.end())
    throw InputError(where, "This program has no \"Definitions\". Use --set to change its entries.");
  if (!definitions_as_read)
    definitions_as_read = entry->print();

  std::vector<std::string> statements, names;
  for (const std::string &statement : text::split(text::plain(text::unquote(text::trim(*definitions_as_read))), ';'))
    if (!statement.empty())
      {
        const std::string &name = names.emplace_back(text::trim(statement.substr(0, statement.find('='))));
        statements.push_back(expressions.contains(name) ? name + " = " + expressions.at(name) : statement);
      }
  for (const auto &[name, typed] : expressions)
    if (std::ranges::count(names, name) == 0)
      throw InputError(where,
                       fmt::format("{} is not among the \"Definitions\". {}", text::cite(name),
                                   names.empty() ? "The file has none." : "They are: " + text::join(names) + "."));
    else if (typed.find_first_of(";#\"\n\r") != std::string::npos)
      throw InputError(where,
                       fmt::format("{} is no single expression. Give each definition by itself.", text::cite(typed)));
  entry->assign({text::join(statements, "; "), location("Definitions")}, {});
}
} // namespace hpgoal
