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

/// Names that a kind of physics adds. A definition may shadow them.
struct Vocabulary
{
  /// Each expression may use the earlier names.
  std::vector<std::pair<std::string, std::string>> names;
  /// If not empty, what `ux` means where a user writes it.
  std::string typed_ux;
};

/// What a name of the vocabulary means in one region: this expression, or its usual meaning plus that.
struct LocalMeaning
{
  std::string name, text;
  bool        is_added = false;
};

class Scope
{
public:
  /// Takes "a = 1; b = 2*a".
  explicit Scope(const Entry &definition_list = {}, Tables known_tables = {}, const Vocabulary &vocabulary = {});

  /// The function that messages call `key`; not set if the entry is empty. `advice` is added to the message about a
  /// variable that is not allowed.
  Function function(const std::string &key, const Entry &entry, VariableSet allowed, std::string_view advice = {},
                    const std::vector<LocalMeaning> &meanings = {});

  /// Whether an entry uses this name of the vocabulary, even through others.
  bool mentions(const std::string &key, const Entry &entry, const std::string &name);

  /// Two or three functions of position, separated by semicolons. A lone 0 gives one.
  std::vector<Function> vector(const std::string &key, const Entry &entry);

  /// The texts of such a list, without quotes and in ASCII, so that they can be parts of longer ones. All are checked.
  std::vector<Entry> pieces(const std::string &key, const Entry &entry, VariableSet allowed);

  /// One function, or the entries of a matrix with semicolons between them.
  std::vector<Function> list(const std::string &key, const Entry &entry, VariableSet allowed);

  /// Every name in it that is no definition or function is taken for a goal. `goal_names` are those known to exist.
  Formula formula(const Entry &entry, const std::vector<std::string> &goal_names = {}) const;

  /// The user's definitions, each with its value if that is constant.
  std::map<std::string, std::optional<double>> defined() const;

  /// The value of an expression that has no variables.
  double number(const std::string &key, const Entry &entry);

  /// Two or three numbers, separated by commas or semicolons.
  std::vector<double> point(const std::string &key, const Entry &entry);

private:
  void define(std::string_view statement, const Location &where);
  Id   checked(const std::string &key, const Entry &entry, VariableSet allowed, std::string_view advice);
  Id   spelled_out(Id root, const std::vector<LocalMeaning> &meanings, const Location &where);
  /// Whether a name is of the vocabulary, and not shadowed.
  bool is_word(const std::string &name) const;

  Graph       graph;
  Definitions definitions;
  Tables      tables;
  std::size_t total_operations = 0;

  /// A name of the vocabulary is a node of its own until an expression is complete.
  struct Word
  {
    std::string name;
    Id          stand_in = 0, meaning = 0;
  };
  std::vector<Word> words;
  std::optional<Id> typed_ux;
};
} // namespace hpgoal::expression
