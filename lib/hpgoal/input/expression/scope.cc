#include <hpgoal/input/expression/builtins.h>
#include <hpgoal/input/expression/function.h>
#include <hpgoal/input/expression/scope.h>
#include <hpgoal/input/expression/tokens.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace hpgoal::expression
{
namespace
{
/// The pieces between the separators that are outside brackets.
std::vector<std::string> split_outside_brackets(std::string_view list, char separator)
{
  std::vector<std::string> pieces(1);
  int                      depth = 0;
  for (const char c : list)
    {
      depth += c == '(' ? 1 : c == ')' ? -1 : 0;
      if (c == separator && depth == 0)
        pieces.emplace_back();
      else
        pieces.back() += c;
    }
  return pieces;
}

std::string without_quotes(std::string_view typed)
{
  return std::string(text::trim(text::unquote(text::trim(typed))));
}

/// Without the quotes or brackets around the whole list, if it has any.
std::string bare_list(std::string_view typed)
{
  std::string list  = without_quotes(typed);
  const bool  round = list.starts_with('(') && list.ends_with(')') && split_outside_brackets(list, ',').size() == 1 &&
                     split_outside_brackets(list, ';').size() == 1;
  if (round || (list.starts_with('[') && list.ends_with(']')))
    return list.substr(1, list.size() - 2);
  return list;
}

std::string list_of(VariableSet variables)
{
  std::vector<std::string> names;
  for (std::size_t v = 0; v < n_variables; ++v)
    if (variables.contains(static_cast<Variable>(v)))
      names.emplace_back(variable_names[v]);
  return text::join(names);
}
} // namespace

Scope::Scope(const Entry &definition_list, Tables known_tables, const Vocabulary &vocabulary)
    : tables(std::move(known_tables))
{
  for (const auto &[name, text] : vocabulary.names)
    {
      // Users cannot write this operation, and each number makes another node.
      const Id meaning = parse(text, definitions, graph, name, {});
      definitions[name] =
          graph.value_of(meaning)
              ? meaning
              : graph.apply_verbatim(Op::ratio, meaning, graph.constant(static_cast<double>(words.size()) + 2));
      words.push_back({name, definitions[name], meaning});
    }
  if (!vocabulary.typed_ux.empty())
    typed_ux = parse(vocabulary.typed_ux, {}, graph, "ux", {});

  if (definition_list.text.size() > max_length)
    throw InputError(definition_list.location,
                     fmt::format("\"Definitions\" is longer than the limit of {} characters. Shorten it.", max_length));
  for (const std::string &statement : text::split(text::plain(without_quotes(definition_list.text)), ';'))
    if (!statement.empty())
      define(statement, definition_list.location);
}

void Scope::define(std::string_view statement, const Location &where)
{
  const std::vector<Token> tokens = tokenize(statement);
  if (tokens[0].kind != Token::Kind::name || tokens[1].text != "=")
    throw InputError(where, fmt::format("Cannot read the definition {}. Write \"name = expression\", with a name of "
                                        "letters, digits and _ that takes no arguments, and \";\" between definitions.",
                                        text::cite(statement)));
  const std::string name(tokens[0].text);
  if (is_reserved(name))
    throw InputError(where, fmt::format("{} cannot be defined, because x, y, z, u, s, ux, uy, uz, nx, ny, nz and pi "
                                        "have fixed meanings. Choose another name.",
                                        text::cite(name)));
  if (definitions.contains(name) && !is_word(name))
    throw InputError(where, fmt::format("{} is defined twice. Remove or rename one.", text::cite(name)));
  const Id id = parse(statement.substr(tokens[2].offset), definitions, graph, "the definition " + text::cite(name),
                      where, tables);
  definitions[name] = id;
}

bool Scope::is_word(const std::string &name) const
{
  const auto word = std::ranges::find(words, name, &Word::name);
  return word != words.end() && definitions.at(name) == word->stand_in;
}

Id Scope::spelled_out(Id root, const std::vector<LocalMeaning> &meanings, const Location &where)
{
  if (words.empty())
    return root;
  std::map<Id, Id> changes;
  for (const Word &word : words)
    {
      Id meaning = graph.substituted(word.meaning, changes);
      for (const LocalMeaning &local : meanings)
        if (local.name == word.name)
          meaning =
              graph.apply(Op::add, local.is_added ? meaning : Graph::zero,
                          graph.substituted(parse(local.text, definitions, graph, word.name, where, tables), changes));
      changes[word.stand_in] = meaning;
    }
  if (typed_ux)
    changes[graph.variable(Variable::ux)] = *typed_ux;
  return graph.substituted(root, std::move(changes));
}

bool Scope::mentions(const std::string &key, const Entry &entry, const std::string &name)
{
  const auto word = std::ranges::find(words, name, &Word::name);
  if (word == words.end() || entry.text.empty())
    return false;
  const Id root = checked(key, entry, all_variables, {});
  return std::ranges::count(graph.parts({&root, 1}), word->stand_in) > 0;
}

Id Scope::checked(const std::string &key, const Entry &entry, VariableSet allowed, std::string_view advice)
{
  const std::string typed = text::plain(without_quotes(entry.text));
  const Id          root  = parse(typed, definitions, graph, text::cite(key), entry.location, tables);
  if (!std::isfinite(graph.value_of(root).value_or(0)))
    throw InputError(entry.location, fmt::format("\"{}\" = {} is not a finite number. Look for a division by zero, an "
                                                 "overflow or the root of a negative number.",
                                                 key, text::cite(typed)));
  for (std::size_t v = 0; v < n_variables; ++v)
    if (const auto variable = static_cast<Variable>(v);
        graph[root].uses.contains(variable) && !allowed.contains(variable))
      {
        std::string route;
        for (const Token &token : tokenize(typed))
          if (const auto found = definitions.find(token.text);
              found != definitions.end() && graph[found->second].uses.contains(variable))
            route = " through the definition " + text::cite(token.text);
        throw InputError(entry.location,
                         fmt::format("\"{}\" uses \"{}\"{}, but {}.{}{}", key, variable_names[v], route,
                                     allowed.empty() ? "must be constant" : "may depend only on " + list_of(allowed),
                                     advice.empty() ? "" : " ", advice));
      }
  return root;
}

Function Scope::function(const std::string &key, const Entry &entry, VariableSet allowed, std::string_view advice,
                         const std::vector<LocalMeaning> &meanings)
{
  if (entry.text.empty())
    return {};
  Graph    own;
  const Id root = own.import(graph, spelled_out(checked(key, entry, allowed, advice), meanings, entry.location));
  total_operations += own.size();
  if (own.size() > max_operations || total_operations > max_total_operations)
    throw InputError(entry.location,
                     fmt::format("With its definitions written out, \"{}\" passes the limit of {} operations in one "
                                 "expression or {} in all. Simplify the expressions.",
                                 key, max_operations, max_total_operations));
  return make_function(std::move(own), root).named(key, entry.location).shown_as(without_quotes(entry.text));
}

std::vector<Function> Scope::vector(const std::string &key, const Entry &entry)
{
  if (entry.text.empty())
    return {};
  if (text::to_number(without_quotes(entry.text)) == 0)
    return {Function(0.).named(key, entry.location)};

  std::vector<std::string> pieces = text::split(bare_list(entry.text), ';');
  if (pieces.back().empty())
    pieces.pop_back();
  if (pieces.size() < 2 || pieces.size() > 3 || std::ranges::count(pieces, std::string()) > 0)
    throw InputError(entry.location, fmt::format("\"{}\" must have two or three components with semicolons between "
                                                 "them, as in \"1; 0\", but is {}.",
                                                 key, text::cite(entry.text)));
  std::vector<Function> components(pieces.size());
  for (std::size_t d = 0; d < pieces.size(); ++d)
    components[d] = function(key, {pieces[d], entry.location}, position_variables);
  return components;
}

std::vector<Function> Scope::list(const std::string &key, const Entry &entry, VariableSet allowed)
{
  if (entry.text.find(';') == std::string::npos)
    return {function(key, entry, allowed)};

  std::vector<std::string> pieces = text::split(bare_list(entry.text), ';');
  if (pieces.back().empty())
    pieces.pop_back();
  if (std::ranges::count(pieces, std::string()) > 0)
    throw InputError(entry.location, fmt::format("\"{}\" = {} has an empty entry. Put one semicolon between two.", key,
                                                 text::cite(entry.text)));
  std::vector<Function> entries(pieces.size());
  for (std::size_t k = 0; k < pieces.size(); ++k)
    entries[k] = function(key, {pieces[k], entry.location}, allowed);
  return entries;
}

std::vector<Entry> Scope::pieces(const std::string &key, const Entry &entry, VariableSet allowed)
{
  const std::size_t              n = entry.text.empty() ? 0 : list(key, entry, allowed).size();
  const std::vector<std::string> texts =
      entry.text.find(';') == std::string::npos ? std::vector{entry.text} : text::split(bare_list(entry.text), ';');
  std::vector<Entry> all;
  for (std::size_t k = 0; k < n; ++k)
    all.push_back({text::plain(without_quotes(texts[k])), entry.location});
  return all;
}

std::map<std::string, std::optional<double>> Scope::defined() const
{
  std::map<std::string, std::optional<double>> values;
  for (const auto &[name, id] : definitions)
    if (!is_word(name))
      values[name] = graph.value_of(id);
  return values;
}

double Scope::number(const std::string &key, const Entry &entry)
{
  const Id root = checked(key, entry, {}, {});
  return graph[root].value;
}

std::vector<double> Scope::point(const std::string &key, const Entry &entry)
{
  const std::string              list   = bare_list(entry.text);
  const std::vector<std::string> pieces = split_outside_brackets(list, list.find(';') < list.size() ? ';' : ',');
  if (pieces.size() < 2 || pieces.size() > 3)
    throw InputError(entry.location, fmt::format("A point of \"{}\" must have two or three coordinates, with decimal "
                                                 "points and with commas between them, as in \"0.6, 0.2\", but is {}.",
                                                 key, text::cite(entry.text)));
  std::vector<double> coordinates(pieces.size());
  for (std::size_t d = 0; d < pieces.size(); ++d)
    coordinates[d] = number(key, {pieces[d], entry.location});
  return coordinates;
}
} // namespace hpgoal::expression
