/// \file
/// Internal. The words and signs of an expression.
#pragma once

#include <string_view>
#include <vector>

namespace hpgoal::expression
{
struct Token
{
  enum class Kind
  {
    number,
    name,
    sign,
    end
  };

  Kind             kind = Kind::end;
  std::string_view text;
  std::size_t      offset = 0;
};

/// Splits plain text (see text::plain) and adds a token for its end. A character that expressions do not have becomes
/// a sign, for the parser to refuse.
std::vector<Token> tokenize(std::string_view source);
} // namespace hpgoal::expression
