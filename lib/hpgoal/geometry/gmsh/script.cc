#include <hpgoal/geometry/gmsh/script.h>
#include <hpgoal/input/text.h>

#include <algorithm>
#include <climits>
#include <map>
#include <optional>
#include <span>
#include <utility>

namespace hpgoal::reading
{
namespace
{
bool is_word_character(char c)
{
  return text::is_letter(c) || text::is_digit(c) || c == '_';
}

bool is_string(std::string_view token)
{
  return token.size() >= 2 && (token.front() == '"' || token.front() == '\'') && token.back() == token.front();
}

bool is_blank(std::string_view token)
{
  return token.starts_with("//") || token.starts_with("/*") || text::trim(token).empty();
}

/// Words, strings, comments, runs of characters beyond ASCII, and single characters. Together they are the text.
std::vector<std::string_view> tokens_of(std::string_view text)
{
  std::vector<std::string_view> tokens;
  while (!text.empty())
    {
      const auto through = [&](std::string_view end, std::size_t from) {
        return std::min(text.find(end, from), text.size() - end.size()) + end.size();
      };
      const auto run = [&](const auto &belongs) -> std::size_t {
        return std::ranges::find_if_not(text, belongs) - text.begin();
      };
      std::size_t size =
          std::max({std::size_t(1), run(is_word_character), run([](char c) { return (c & 0x80) != 0; })});
      if (text.starts_with("//"))
        size = through("\n", 2);
      else if (text.starts_with("/*"))
        size = through("*/", 2);
      else if (text[0] == '"' || text[0] == '\'')
        size = through(text.substr(0, 1), 1);
      tokens.push_back(text.substr(0, size));
      text.remove_prefix(size);
    }
  return tokens;
}

bool is_one_of(std::string_view token, std::initializer_list<std::string_view> words)
{
  return std::ranges::find(words, token) != words.end();
}

using Tokens = std::span<const std::string_view>;

Tokens without_leading_blanks(Tokens tokens)
{
  return tokens.subspan(std::ranges::find_if_not(tokens, is_blank) - tokens.begin());
}

/// The first token that is not blank, or nothing.
std::string_view first_of(Tokens tokens)
{
  const Tokens rest = without_leading_blanks(tokens);
  return rest.empty() ? std::string_view() : rest.front();
}

/// The tokens before the first of `ends` that is in no bracket, or before the bracket or the semicolon that ends them.
Tokens up_to(Tokens tokens, std::initializer_list<std::string_view> ends = {})
{
  int depth = 0;
  return {tokens.begin(), std::ranges::find_if(tokens, [&](std::string_view token) {
            depth += is_one_of(token, {"(", "[", "{"}) ? 1 : is_one_of(token, {")", "]", "}"}) ? -1 : 0;
            return depth < 0 || token == ";" || (depth == 0 && is_one_of(token, ends));
          })};
}

/// Through the semicolon, or the bracket that ends the tokens. A statement that is longer than any which gets rewritten
/// is cut short, so that a long list of names is not read once for each.
Tokens statement_at(Tokens tokens)
{
  constexpr std::size_t longest = 2000;
  return tokens.first(std::min(up_to(tokens.first(std::min(tokens.size(), longest))).size() + 1, tokens.size()));
}

/// On one line, and without comments.
std::string joined(Tokens tokens)
{
  std::string text;
  for (const std::string_view token : tokens)
    text += is_blank(token) ? " " : token;
  std::ranges::replace(text, '\n', ' ');
  return std::string(text::trim(text));
}

std::string in_quotes(const std::string &path)
{
  const char quote = path.find('"') == std::string::npos ? '"' : '\'';
  return quote + path + quote;
}

/// Anything but these, Gmsh merges as a mesh, a shape or a picture.
bool is_merged_as_script(const std::filesystem::path &path)
{
  return is_one_of(text::folded(path.extension().string()), {".geo", ".geo_unrolled", ".opt", ".pro", ".txt", ""});
}

class Rewriter
{
public:
  Rewriter(Tokens all, const std::filesystem::path &script_file, const ScriptPolicy &chosen)
      : file(script_file), folder((file.parent_path() / "").string()), policy(chosen)
  {
    for (std::size_t k = 0; k < all.size(); ++k)
      if (first_of(all.subspan(k + 1, is_word_character(all[k][0]) ? std::dynamic_extent : 0)) == "=")
        ++n_assignments[all[k]];
    for (std::string_view last; !all.empty();)
      {
        const bool        is_word = text::is_letter(all[0][0]) && last != ".";
        const std::size_t length  = is_word ? rewrite_word(statement_at(all)) : 0;
        // Typographic spaces and signs come with text that is pasted from a document.
        if (length == 0)
          script.text += (all[0][0] & 0x80) != 0 ? text::plain(all[0]) : std::string(all[0]);
        for (const std::string_view token : all.first(std::max<std::size_t>(length, 1)))
          {
            const auto n_line_ends = std::ranges::count(token, '\n');
            script.text.append(length > 0 ? n_line_ends : 0, '\n');
            line += n_line_ends;
            last = is_blank(token) ? last : token;
          }
        if (length == 0 && all[0].ends_with('\n') && is_one_of(last, {";", "EndFor", "EndIf"}))
          script.text += after_jump();
        all = all.subspan(std::max<std::size_t>(length, 1));
      }
    script.ending = after_jump();
    script.ending += close_guards();
  }

  Script script;

private:
  /// `statement` runs from a word to the semicolon. Writes what replaces its first tokens, and returns their number.
  std::size_t rewrite_word(Tokens statement)
  {
    const std::string_view word = statement[0], next = first_of(statement.subspan(1));
    const Tokens           argument = up_to(statement.subspan(1));
    // The names of most commands may also be those of variables, or of groups of options.
    const bool is_command = !next.empty() && (is_string(next) || is_word_character(next[0]));
    const auto replace_by = [&](const std::string &text) {
      script.text += text;
      return statement.size();
    };

    if (is_one_of(word, {"If", "For", "Macro", "Function", "ElseIf", "Else", "EndIf", "EndFor", "Return"}))
      return follow_block(word);
    has_jumped |= word == "Call";

    script.effects.edits_mesh |=
        is_one_of(word, {"RefineMesh", "RecombineMesh", "AdaptMesh", "RelocateMesh"}) ||
        joined(statement.first(word == "Plugin" ? statement.size() : 0)).find("Crack") != std::string::npos;
    if ((is_command && is_one_of(word, {"System", "SystemCall", "NonBlockingSystemCall"})) ||
        (word == "OnelabRun" && next == "(") ||
        (word == "Field" && joined(statement).find("CommandLine") != std::string::npos))
      {
        script.effects.commands.push_back({line, joined(up_to(statement))});
        return policy.runs_commands ? 0 : replace_by("");
      }
    if ((is_command &&
         is_one_of(word, {"Save", "Print", "CreateDir", "DeleteFile", "PartitionMesh", "MeshAlgorithm"})) ||
        (word == "RenameFile" && next == "(") || (word == "General" && next == "." && silences_errors(argument)))
      return replace_by("");
    if (word == "Exit" && next == ";")
      {
        script.effects.exits = true;
        return replace_by("hpgoal_has_exited = 1;" + skip_rest_after_exit());
      }
    // Gmsh 4.8 crashes in its algorithms 8 and 9, which have no bearing on the shape.
    if (is_command && word == "Mesh")
      return replace_by(policy.makes_mesh ? "If (Mesh.Algorithm > 7) Mesh.Algorithm = 6; EndIf " + joined(statement)
                                          : "");
    if (is_command && is_one_of(word, {"Include", "Merge", "MergeWithBoundingBox"}))
      return replace_by(reading_of(word, argument));
    if (word == "Printf" && next == "(" && up_to(statement, {">"}).size() < argument.size())
      return replace_by(printing_of(up_to(statement)));

    if (next == "(" && is_one_of(word, {"ShapeFromFile", "FileExists", "ListFromFile", "FixRelativePath"}))
      {
        const Tokens inside = up_to(without_leading_blanks(statement.subspan(1)).subspan(1));
        const auto   path   = path_of(inside);
        script.effects.reads.insert(path.value_or(""));
        script.text += std::string(word) + '(' + (path ? in_quotes(policy.data(*path)) : from_folder(inside));
        return inside.data() + inside.size() - statement.data();
      }
    if (is_one_of(word, {"CurrentDirectory", "CurrentDir", "CurrentFileName"}))
      {
        script.text += in_quotes(*value_of(statement.first(1)));
        return 1;
      }
    if (next == "=" && n_assignments[word] == 1)
      if (const std::optional<std::string> value = value_of(without_leading_blanks(argument).subspan(1)))
        strings[word] = *value;
    return 0;
  }

  // Gmsh's Abort ends only the present file, and crashes in an included one. So Exit sets a variable, and whatever
  // follows it in each block is put under a *guard*: an If that tests this variable.
  std::string skip_rest_after_exit()
  {
    ++n_guards.back();
    return " If (!Exists(hpgoal_has_exited)) ";
  }

  /// Gmsh runs the rest of a line before it jumps to another file, a macro or the start of a loop. So what has to
  /// follow a jump begins the next line.
  std::string after_jump()
  {
    const std::string text = std::exchange(has_merged, false) ? "SyncModel; " : "";
    return std::exchange(has_jumped, false) && policy.may_exit ? text + skip_rest_after_exit() : text;
  }

  std::string close_guards()
  {
    std::string text;
    for (; n_guards.back() > 0; --n_guards.back())
      text += " EndIf ";
    return text;
  }

  std::size_t follow_block(std::string_view word)
  {
    if (is_one_of(word, {"If", "For", "Macro", "Function"}))
      {
        n_guards.push_back(0);
        return 0;
      }
    script.text += close_guards() + std::string(word);
    if (word.starts_with("Else") || n_guards.size() == 1)
      return 1;
    n_guards.pop_back();
    has_jumped |= word == "EndFor";
    if (policy.may_exit && word == "EndIf")
      script.text += skip_rest_after_exit();
    return 1;
  }

  /// `rest` follows the word General.
  static bool silences_errors(Tokens rest)
  {
    const Tokens option = without_leading_blanks(without_leading_blanks(rest).subspan(1));
    return is_one_of(first_of(option), {"Verbosity", "AbortOnError", "Terminal", "LogFileName"}) &&
           first_of(option.subspan(1)) == "=" && !joined(option.subspan(1)).starts_with("==");
  }

  std::string reading_of(std::string_view command, Tokens name)
  {
    const std::optional<std::filesystem::path> path = path_of(name);
    script.effects.reads_unknown_file |= !path;
    script.effects.reads.insert(path.value_or(""));
    const bool is_script = path && (command == "Include" || is_merged_as_script(*path));
    if (!is_script)
      return std::string(command) + ' ' + (path ? in_quotes(policy.data(*path)) : from_folder(name)) + ';';
    // Gmsh 4.8 never returns from a script that another merges.
    has_jumped = true;
    has_merged |= command != "Include";
    return "Include " + in_quotes(policy.script(*path)) + ';';
  }

  /// Of `Printf(...) > name` or `Printf(...) >> name`.
  std::string printing_of(Tokens statement)
  {
    std::size_t name = up_to(statement, {">"}).size() + 1;
    name += name < statement.size() && statement[name] == ">" ? 1 : 0;
    const std::optional<std::filesystem::path> path = path_of(statement.subspan(name));
    script.effects.writes.insert(path.value_or(""));
    const std::string target = path ? policy.output(*path) : "";
    return target.empty() ? "" : joined(statement.first(name)) + in_quotes(target) + ';';
  }

  /// The value of an expression that only joins strings, the current folder, and variables that were set once.
  std::optional<std::string> value_of(Tokens expression, int depth = 0) const
  {
    constexpr int          most_nesting = 8;
    const std::string_view first        = first_of(expression);
    if (first.empty() || depth > most_nesting)
      return std::nullopt;
    Tokens rest = without_leading_blanks(without_leading_blanks(expression).subspan(1));
    if (rest.empty() && is_string(first))
      return std::string(first.substr(1, first.size() - 2));
    if (rest.empty() && is_one_of(first, {"CurrentDirectory", "CurrentDir", "CurrentFileName"}))
      return first == "CurrentFileName" ? file.filename().string() : folder;
    if (rest.empty() || !is_one_of(first, {"StrCat", "Str", "Sprintf"}))
      return rest.empty() && strings.contains(first) ? std::optional(strings.at(first)) : std::nullopt;

    std::string value;
    while (!rest.empty() && is_one_of(rest[0], {"(", "[", ","}))
      {
        const Tokens                     part = up_to(rest.subspan(1), {","});
        const std::optional<std::string> text = value_of(part, depth + 1);
        if (!text || (rest[0] == "," && first != "StrCat") || value.size() > PATH_MAX)
          return std::nullopt;
        value += *text;
        rest = rest.subspan(1 + part.size());
      }
    return value;
  }

  std::optional<std::filesystem::path> path_of(Tokens expression) const
  {
    const std::optional<std::string> name = value_of(expression);
    if (!name || name->find('\n') != std::string::npos)
      return std::nullopt;
    return file.parent_path() / *name;
  }

  /// An expression of Gmsh's that takes a computed path from the script's own folder, unless it is absolute.
  std::string from_folder(Tokens expression) const
  {
    std::string name;
    for (const std::string_view &token : expression)
      name += is_one_of(token, {"CurrentDirectory", "CurrentDir"}) ? in_quotes(folder)
              : is_blank(token)                                    ? " "
                                                                   : joined({&token, 1});
    return "StrChoice(StrCmp(StrSub(" + name + ", 0, 1), \"/\"), StrCat(" + in_quotes(folder) + ", " + name + "), " +
           name + ")";
  }

  const std::filesystem::path &file;
  const std::string            folder;
  const ScriptPolicy          &policy;

  unsigned line = 1;
  /// Within the present line.
  bool has_jumped = false, has_merged = false;
  /// For the file and for each open block in it, the guards that are open.
  std::vector<int>                        n_guards{0};
  std::map<std::string_view, int>         n_assignments;
  std::map<std::string_view, std::string> strings;
};
} // namespace

Script prepare_script(std::string_view text, const std::filesystem::path &file, const ScriptPolicy &policy)
{
  const std::vector<std::string_view> tokens = tokens_of(text);
  return Rewriter(tokens, file, policy).script;
}
} // namespace hpgoal::reading
