#include <hpgoal/geometry/gmsh/script.h>
#include <hpgoal/input/text.h>

#include <algorithm>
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
} // namespace

Script prepare_script(std::string_view text, const std::filesystem::path &file,
                      const std::function<std::string(const std::filesystem::path &)> &included)
{
  const std::vector<std::string_view> tokens = tokens_of(text);
  Script                              script;
  std::string_view                    last, before_last;
  bool                                is_dropping = false;
  for (auto at = tokens.begin(); at != tokens.end(); ++at)
    {
      const std::string_view token = *at;
      if (is_one_of(token, {"Save", "Print", "Exit"}) && last != "." && !is_dropping)
        {
          // Print is also a group of options, and all three may be the names of variables.
          const auto next = std::find_if_not(at + 1, tokens.end(), is_blank);
          is_dropping     = next != tokens.end() &&
                        (token == "Exit" ? *next == ";" : is_string(*next) || is_word_character(next->front()));
        }
      if (is_dropping)
        {
          const std::string line_ends(std::ranges::count(token, '\n'), '\n');
          script.text += line_ends;
          script.movable_text += line_ends;
          is_dropping = token != ";";
          continue;
        }

      // Typographic spaces and signs come with text that is pasted from a document.
      std::string kept = (token[0] & 0x80) != 0 ? text::plain(token) : std::string(token), moved = kept;
      if (is_string(token) &&
          (is_one_of(last, {"Include", "Merge"}) || (last == "(" && before_last == "ShapeFromFile")))
        {
          const std::filesystem::path path = file.parent_path() / token.substr(1, token.size() - 2);
          const std::string           used = last == "Include" ? included(path) : path.string();
          moved                            = '"' + used + '"';
          if (used != path.string())
            kept = moved;
        }
      else if (is_one_of(token, {"CurrentDirectory", "CurrentDir"}))
        moved = '"' + (file.parent_path() / "").string() + '"';
      script.text += kept;
      script.movable_text += moved;
      script.edits_mesh |= is_one_of(token, {"RefineMesh", "RecombineMesh", "AdaptMesh"});
      if (!is_blank(token))
        before_last = std::exchange(last, token);
    }
  return script;
}
} // namespace hpgoal::reading
