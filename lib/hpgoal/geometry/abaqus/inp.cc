#include <hpgoal/geometry/abaqus/inp.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>

#include <charconv>

namespace hpgoal::reading
{
namespace
{
template <typename Number>
Number number_from(std::string_view word, const char *what, const Location &where)
{
  std::string digits(word.substr(word.starts_with('+')));
  std::ranges::replace_if(
      digits, [](char c) { return c == 'd' || c == 'D'; }, 'e');
  Number      value = 0;
  const char *end   = digits.data() + digits.size();
  if (const std::from_chars_result result = std::from_chars(digits.data(), end, value);
      result.ec != std::errc() || result.ptr != end || !std::isfinite(value))
    throw InputError(where, fmt::format("Expected {}, but found {}. Correct the line, or export the mesh again.", what,
                                        text::cite(word)));
  return value;
}
} // namespace

double real_from(std::string_view word, const char *what, const Location &where)
{
  return number_from<double>(word, what, where);
}

long integer_from(std::string_view word, const char *what, const Location &where)
{
  return number_from<int>(word, what, where);
}

RawMesh parse_inp(std::string_view text, const std::string &file, const IncludeReader &read_include)
{
  const bool has_keywords =
      std::ranges::any_of(text::lines(text), [](std::string_view line) { return text::trim(line).starts_with('*'); });
  return has_keywords ? parse_abaqus(text, file, read_include) : parse_ucd(text, file);
}
} // namespace hpgoal::reading
