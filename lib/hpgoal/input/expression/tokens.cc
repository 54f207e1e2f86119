#include <hpgoal/input/expression/tokens.h>
#include <hpgoal/input/text.h>

#include <array>

namespace hpgoal::expression
{
namespace
{
/// The bytes of the Latin or Greek letter at the start, or 0.
std::size_t letter_length(std::string_view rest)
{
  if (rest.empty())
    return 0;
  if (text::is_letter(rest[0]) || rest[0] == '_')
    return 1;
  const bool is_letter = rest[0] == '\xCE' || rest[0] == '\xCF' || (rest[0] == '\xC3' && !rest.starts_with("÷"));
  return (is_letter && rest.size() > 1) || rest.starts_with("\u00B5") ? 2 : 0;
}

std::size_t after_digits(std::string_view rest, std::size_t start)
{
  return std::min(rest.find_first_not_of("0123456789", start), rest.size());
}

std::size_t name_length(std::string_view rest)
{
  std::size_t length = 0;
  while (const std::size_t letter = letter_length(rest.substr(length)))
    length = after_digits(rest, length + letter);
  return length;
}

std::size_t number_length(std::string_view rest)
{
  std::size_t length = after_digits(rest, 0);
  if (rest.substr(length).starts_with('.'))
    length = after_digits(rest, length + 1);
  if (length == 0 || rest.substr(0, length) == ".")
    return 0;
  if (length + 1 < rest.size() && (rest[length] == 'e' || rest[length] == 'E'))
    {
      const std::size_t digits = length + (rest[length + 1] == '+' || rest[length + 1] == '-' ? 2 : 1);
      if (after_digits(rest, digits) > digits)
        return after_digits(rest, digits);
    }
  return length;
}

struct Spelling
{
  std::string_view typed, meant;
};
constexpr std::array<Spelling, 13> spellings{{{"**", "^"},
                                              {"<=", "<="},
                                              {">=", ">="},
                                              {"==", "=="},
                                              {"!=", "!="},
                                              {"&&", "&&"},
                                              {"||", "||"},
                                              {"&", "&&"},
                                              {"|", "||"},
                                              {"≤", "<="},
                                              {"≥", ">="},
                                              {"≠", "!="},
                                              {"÷", "/"}}};

Spelling sign_at(std::string_view rest)
{
  for (const Spelling &spelling : spellings)
    if (rest.starts_with(spelling.typed))
      return spelling;
  std::size_t length = 1;
  while (length < rest.size() && (rest[length] & 0xC0) == 0x80)
    ++length;
  return {rest.substr(0, length), rest.substr(0, length)};
}
} // namespace

std::vector<Token> tokenize(std::string_view source)
{
  std::vector<Token> tokens;
  for (std::size_t at = source.find_first_not_of(' '); at < source.size(); at = source.find_first_not_of(' ', at))
    {
      const std::string_view rest = source.substr(at);
      if (const std::size_t length = std::max(number_length(rest), name_length(rest)); length > 0)
        {
          tokens.push_back(
              {letter_length(rest) > 0 ? Token::Kind::name : Token::Kind::number, rest.substr(0, length), at});
          at += length;
        }
      else
        {
          const Spelling sign = sign_at(rest);
          tokens.push_back({Token::Kind::sign, sign.meant, at});
          at += sign.typed.size();
        }
    }
  tokens.push_back({Token::Kind::end, {}, source.size()});
  return tokens;
}
} // namespace hpgoal::expression
