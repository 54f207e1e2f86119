/// \file
/// Internal. Turns the entries of a file into functions and numbers, given the file's definitions.
#pragma once

#include <hpgoal/input/expression/parser.h>
#include <hpgoal/input/parameters.h>
#include <hpgoal/problem/formula.h>

namespace hpgoal::expression
{
/// The most operations in one expression and in all of a file, with the definitions written out.
inline constexpr std::size_t max_operations = 50'000, max_total_operations = 500'000;

class Scope
{
public:
  /// Takes "a = 1; b = 2*a".
  explicit Scope(const Entry &definition_list = {}, Tables known_tables = {});

  /// The function that messages call `key`; not set if the entry is empty. `advice` is added to the message about a
  /// variable that is not allowed.
  Function function(const std::string &key, const Entry &entry, VariableSet allowed, std::string_view advice = {});

  /// Two or three functions of position, separated by semicolons. A lone 0 gives one.
  std::vector<Function> vector(const std::string &key, const Entry &entry);

  /// One function, or the entries of a matrix with semicolons between them.
  std::vector<Function> list(const std::string &key, const Entry &entry, VariableSet allowed);

  /// Every name in it that is no definition or function is taken for a goal. `goal_names` are those known to exist.
  Formula formula(const Entry &entry, const std::vector<std::string> &goal_names = {}) const;

  /// The value of an expression that has no variables.
  double number(const std::string &key, const Entry &entry);

  /// Two or three numbers, separated by commas or semicolons.
  std::vector<double> point(const std::string &key, const Entry &entry);

private:
  void define(std::string_view statement, const Location &where);
  Id   checked(const std::string &key, const Entry &entry, VariableSet allowed, std::string_view advice);

  Graph       graph;
  Definitions definitions;
  Tables      tables;
  std::size_t total_operations = 0;
};
} // namespace hpgoal::expression
