#include <hpgoal/input/text.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>

namespace hpgoal::text
{
namespace
{
struct Substitute
{
  std::string_view typographic, ascii;
};

constexpr std::array<std::string_view, 12> spaces{" ",      "\t",     "\n",     "\r",     "\u00A0", "\u2002",
                                                  "\u2003", "\u2007", "\u2009", "\u200B", "\u202F", "\u3000"};

constexpr std::array<Substitute, 18> substitutes{{{"−", "-"},
                                                  {"–", "-"},
                                                  {"—", "-"},
                                                  {"\u2010", "-"},
                                                  {"\u2011", "-"},
                                                  {"×", "*"},
                                                  {"·", "*"},
                                                  {"⋅", "*"},
                                                  {"“", "\""},
                                                  {"”", "\""},
                                                  {"„", "\""},
                                                  {"‘", "'"},
                                                  {"’", "'"},
                                                  {"【", "["},
                                                  {"】", "]"},
                                                  {"〔", "("},
                                                  {"〕", ")"},
                                                  {"\u00AD", ""}}};

bool is_visible_ascii(char c)
{
  return c > ' ' && c <= '~';
}

/// Chinese and Japanese keyboards type U+FF01 to U+FF5E in place of the visible characters of ASCII.
bool is_full_width(std::string_view text)
{
  return text.size() >= 3 && text.substr(0, 3) >= "\uFF01" && text.substr(0, 3) <= "\uFF5E";
}

char narrow_form(std::string_view full_width)
{
  return static_cast<char>(' ' + ((full_width[1] & 3) << 6 | (full_width[2] & 63)));
}

/// The edits between two words, a swap of neighbours counting as one.
std::size_t distance(std::string_view a, std::string_view b)
{
  std::vector<std::size_t> before(b.size() + 1), previous(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i)
    {
      before.swap(previous);
      previous.swap(row);
      row[0] = i;
      for (std::size_t j = 1; j <= b.size(); ++j)
        {
          row[j] = std::min({previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] != b[j - 1])});
          if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
            row[j] = std::min(row[j], before[j - 2] + 1);
        }
    }
  return row.back();
}
} // namespace

std::string plain(std::string_view text)
{
  if (std::ranges::all_of(text, [](char c) { return c == ' ' || is_visible_ascii(c); }))
    return std::string(text);
  std::string result;
  while (!text.empty())
    {
      Substitute found{text.substr(0, 1), text.substr(0, 1)};
      if (static_cast<unsigned char>(text[0]) >= 0x80 || text[0] < ' ')
        {
          for (const std::string_view space : spaces)
            if (text.starts_with(space))
              found = {space, " "};
          for (const Substitute &substitute : substitutes)
            if (text.starts_with(substitute.typographic))
              found = substitute;
        }
      result += is_full_width(text) ? std::string(1, narrow_form(text)) : std::string(found.ascii);
      text.remove_prefix(is_full_width(text) ? 3 : found.typographic.size());
    }
  return result;
}

std::string_view trim(std::string_view text)
{
  for (std::size_t size = 0;
       size != text.size() && !text.empty() && !(is_visible_ascii(text.front()) && is_visible_ascii(text.back()));)
    {
      size = text.size();
      for (const std::string_view space : spaces)
        {
          if (text.starts_with(space))
            text.remove_prefix(space.size());
          if (text.ends_with(space))
            text.remove_suffix(space.size());
        }
    }
  return text;
}

std::string folded(std::string_view text)
{
  std::string result;
  for (const char c : plain(trim(text)))
    if (c != ' ' || !result.ends_with(' '))
      result += is_letter(c) ? static_cast<char>(c | 0x20) : c;
  return result;
}

std::vector<std::string> split(std::string_view text, char separator)
{
  std::vector<std::string> pieces;
  std::size_t              start = 0;
  for (std::size_t i = 0; i <= text.size(); ++i)
    if (i == text.size() || text[i] == separator)
      {
        pieces.emplace_back(trim(text.substr(start, i - start)));
        start = i + 1;
      }
    else if (text[i] == '"')
      if (const std::size_t closing = text.find('"', i + 1); closing != std::string_view::npos)
        i = closing;
  return pieces;
}

std::vector<std::string_view> lines(std::string_view text)
{
  std::vector<std::string_view> result;
  while (!text.empty())
    {
      result.push_back(text.substr(0, text.find('\n')));
      text.remove_prefix(std::min(result.back().size() + 1, text.size()));
    }
  return result;
}

std::string quote(std::string_view text)
{
  std::string result = "\"";
  for (const char c : text)
    result.append(c == '"' ? 2 : 1, c);
  return result + '"';
}

std::string unquote(std::string_view text)
{
  constexpr std::array<std::array<std::string_view, 2>, 5> pairs{
      {{"\"", "\""}, {"'", "'"}, {"“", "”"}, {"„", "“"}, {"‘", "’"}}};
  for (const auto &[opening, closing] : pairs)
    if (text.size() >= opening.size() + closing.size() && text.starts_with(opening) && text.ends_with(closing))
      {
        const std::string_view inside = text.substr(opening.size(), text.size() - opening.size() - closing.size());
        std::string            result;
        for (std::size_t i = 0; i < inside.size(); i += inside.substr(i).starts_with("\"\"") ? 2 : 1)
          result += inside[i];
        return result;
      }
  return std::string(text);
}

std::string shortened(std::string_view text, std::size_t most_bytes)
{
  std::size_t length = std::min(text.size(), most_bytes);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80)
    --length;
  return std::string(text.substr(0, length)).append(length < text.size() ? "..." : "");
}

std::string cite(std::string_view text)
{
  return std::string(1, '"').append(shortened(text, 70)).append(1, '"');
}

std::optional<double> to_number(std::string_view text)
{
  if (text.starts_with('+') && !text.starts_with("+-"))
    text.remove_prefix(1);
  double value            = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value))
    return std::nullopt;
  return value;
}

std::string suggestion(std::string_view word, const std::vector<std::string> &candidates)
{
  const std::string  typed = folded(word.substr(0, 100));
  const std::string *best  = nullptr;
  std::size_t        least = typed.size() / 3 + 1;
  for (const std::string &candidate : candidates)
    {
      const std::string known = folded(std::string_view(candidate).substr(0, 100));
      std::size_t       edits = distance(typed, known);
      // An abbreviation or a word too many is a poorer match than a slip, but a match.
      if (std::min(typed.size(), known.size()) >= 3 &&
          (known.find(typed) != std::string::npos || typed.find(known) != std::string::npos))
        edits = std::min(edits, typed.size() / 3);
      if (edits < least)
        {
          least = edits;
          best  = &candidate;
        }
    }
  return best ? " Did you mean " + cite(*best) + "?" : "";
}

std::string join(const std::vector<std::string> &words, std::string_view separator)
{
  std::string result;
  for (std::size_t i = 0; i < words.size(); ++i)
    result.append(i > 0 ? separator : "").append(words[i]);
  return result;
}
} // namespace hpgoal::text
