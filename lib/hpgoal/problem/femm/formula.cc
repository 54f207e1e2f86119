#include <hpgoal/input/expression/scope.h>
#include <hpgoal/input/expression/tokens.h>
#include <hpgoal/input/text.h>
#include <hpgoal/problem/femm/formula.h>

#include <fmt/format.h>

namespace hpgoal::femm
{
namespace
{
constexpr std::size_t longest_formula = 1000, longest_translation = 20'000;

/// Lua's arithmetic is written as ours is, so only names and calls change.
class Translator
{
public:
  Translator(const Label &of, const File &file)
      : label(of), where(file.at(of.line)), tokens(expression::tokenize(of.formula))
  {
    const DrawnCoordinates drawn(file, label.turned);
    variables = {{"x", drawn.x},         {"r", drawn.x}, {"y", drawn.y}, {"z", drawn.y}, {"R", drawn.radius},
                 {"theta", drawn.theta}, {"PI", "pi"},   {"pi", "pi"},   {"Pi", "pi"}};
  }

  std::string whole()
  {
    if (label.formula.size() > longest_formula)
      refuse(fmt::format("it is longer than the limit of {} characters", longest_formula));
    std::string result = argument();
    if (tokens[next].kind != expression::Token::Kind::end)
      refuse("its brackets or commas do not match");
    try
      {
        expression::Scope().function("formula", {result}, position_variables);
      }
    catch (const InputError &)
      {
        refuse("it is no expression with a finite value");
      }
    return result;
  }

private:
  [[noreturn]] void refuse(const std::string &cause) const
  {
    throw InputError(where, fmt::format("The formula {} of the label at {} cannot be read: {}.",
                                        text::cite(label.formula), File::shown(label.place), cause));
  }

  /// Up to the next comma or closing bracket of this depth.
  std::string argument()
  {
    using enum expression::Token::Kind;
    std::string result;
    while (tokens[next].kind != end && tokens[next].text != "," && tokens[next].text != ")")
      {
        const expression::Token &token = tokens[next++];
        const std::string        word(token.text);
        if (word == "(" || (token.kind == name && tokens[next].text == "("))
          result += call(word == "(" ? "" : word);
        else if (variables.contains(word))
          result += variables.at(word);
        else if (token.kind == number ||
                 (word.size() == 1 && std::string_view("+-*/^").find(word) != std::string_view::npos))
          result += word;
        else
          refuse(text::cite(word) + " is unknown. It may use x, y, r, z, R, theta and PI");
        if ((result += ' ').size() > longest_translation)
          refuse("it is too long");
      }
    return result;
  }

  std::string call(const std::string &function)
  {
    std::vector<std::string> arguments;
    next += function.empty() ? 0 : 1;
    do
      arguments.push_back(argument());
    while (tokens[next].text == "," && ++next > 0);
    if (tokens[next].text != ")")
      refuse("a bracket is not closed");
    ++next;

    if ((function == "deg" || function == "rad") && arguments.size() == 1)
      return fmt::format("({}*({}))", function == "deg" ? "180/pi" : "pi/180", arguments[0]);
    // In Lua the remainder has the sign of the dividend.
    if (function == "mod" && arguments.size() == 2)
      return fmt::format("(sign({0})*mod(abs({0}), abs({1})))", arguments[0], arguments[1]);
    return fmt::format("{}({})", function, fmt::join(arguments, ", "));
  }

  const Label                       &label;
  const Location                     where;
  std::vector<expression::Token>     tokens;
  std::size_t                        next = 0;
  std::map<std::string, std::string> variables;
};
} // namespace

DrawnCoordinates::DrawnCoordinates(const File &file, double turned)
    : x(fmt::format("({}*x + {}*y)", std::cos(turned) / file.unit, std::sin(turned) / file.unit)),
      y(fmt::format("({}*y - {}*x)", std::cos(turned) / file.unit, std::sin(turned) / file.unit)),
      radius(fmt::format("(sqrt(x^2 + y^2)/{})", file.unit)), theta(fmt::format("(180/pi*atan2({}, {}))", y, x))
{
}

std::string direction_of(const Label &label, const File &file)
{
  return fmt::format("pi/180*({}) + {}",
                     label.formula.empty() ? fmt::format("{}", label.direction) : Translator(label, file).whole(),
                     label.turned);
}
} // namespace hpgoal::femm
