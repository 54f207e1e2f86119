#include <hpgoal/geometry/gmsh/script_constants.h>
#include <hpgoal/input/text.h>

#include <algorithm>
#include <vector>

namespace hpgoal::reading
{
namespace
{
/// Names and numbers are whole, and all else comes a character at a time. Comments and strings are left out.
std::vector<std::string> words_of_script(std::string_view script)
{
  const auto is_in_name = [](char c) { return text::is_letter(c) || text::is_digit(c) || c == '_' || c == '.'; };
  std::vector<std::string> words;
  while (!script.empty())
    {
      const auto through = [&](std::string_view end, std::size_t from) {
        return std::min(script.find(end, from), script.size()) + end.size();
      };
      std::size_t length = 1;
      if (script.starts_with("//"))
        length = through("\n", 2);
      else if (script.starts_with("/*"))
        length = through("*/", 2);
      else if (script[0] == '"' || script[0] == '\'')
        length = through(script.substr(0, 1), 1);
      else if (is_in_name(script[0]))
        words.emplace_back(script.substr(0, length = std::ranges::find_if_not(script, is_in_name) - script.begin()));
      else if (script[0] > ' ')
        words.emplace_back(1, script[0]);
      script.remove_prefix(std::min(length, script.size()));
    }
  return words;
}
} // namespace

void ScriptNames::scan(std::string_view script)
{
  const std::vector<std::string> words = words_of_script(script);
  // The brackets that are open since a DefineConstant, and the open If, under which a name may keep its value.
  int depth = 0, n_conditions = 0;
  for (auto word = words.begin(); word != words.end(); ++word)
    {
      const std::string before = word == words.begin() ? ";" : word[-1];
      if (word->size() == 1 && (depth > 0 || before == "DefineConstant"))
        depth += std::string_view("[({").find(*word) != std::string_view::npos   ? 1
                 : std::string_view("])}").find(*word) != std::string_view::npos ? -1
                                                                                 : 0;
      n_conditions += *word == "If" ? 1 : *word == "EndIf" ? -1 : 0;
      if (!text::is_letter(word->front()) && word->front() != '_')
        continue;
      mentioned.insert(*word);
      if (depth == 1 && (before == "[" || before == "(" || before == ","))
        constants.insert(*word);
      else if (const auto end = std::find(word, words.end(), ";"); depth == 0 && n_conditions == 0 && end - word > 2 &&
                                                                   word[1] == "=" && word[2] != "=" &&
                                                                   std::find(word + 1, end, *word) == end)
        overwritten.insert(*word);
    }
}
} // namespace hpgoal::reading
