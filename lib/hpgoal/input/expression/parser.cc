#include <hpgoal/input/expression/builtins.h>
#include <hpgoal/input/expression/parser.h>
#include <hpgoal/input/expression/tokens.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>

#include <numeric>

namespace hpgoal::expression
{
namespace
{
constexpr std::string_view comma_advice = "Write numbers with a decimal point, as in 1.5, and with no commas.";

/// Recursive descent, with a method for each level of precedence from the weakest on.
class Parser
{
public:
  Parser(std::string_view plain, const Definitions &known, const Tables &known_tables, Graph &target,
         const std::string &name, const Location &at)
      : source(plain), tokens(tokenize(plain)), definitions(known), tables(known_tables), graph(target), subject(name),
        where(at)
  {
  }

  Id whole()
  {
    const Id result = disjunction();
    if (next().kind != Token::Kind::end)
      fail_after_operand();
    return result;
  }

private:
  const Token &next() const { return tokens[position]; }

  bool accept(std::string_view sign)
  {
    const bool found = next().text == sign;
    position += found ? 1 : 0;
    return found;
  }

  [[noreturn]] void fail(const std::string &cause) const
  {
    std::size_t start = source.size() <= 70 || next().offset < 40 ? 0 : next().offset - 40;
    while (start > 0 && (source[start] & 0xC0) == 0x80)
      --start;
    const std::string excerpt = std::string(start > 0 ? "..." : "").append(source.substr(start, 80));
    throw InputError(where, fmt::format("Cannot read {} = {}. {}", subject, text::cite(excerpt), cause));
  }

  [[noreturn]] void fail_after_operand() const
  {
    const std::string_view word = next().text;
    if (next().kind == Token::Kind::end)
      fail("A \"(\" is never closed. Add a \")\".");
    if (next().kind != Token::Kind::sign || word == "(")
      fail(fmt::format("An operator is missing before {}. Write products with *, and numbers without units.",
                       text::cite(word)));
    if (word == ",")
      fail(fmt::format("A comma only separates the arguments of a function. {}", comma_advice));
    if (word == ")")
      fail("A \")\" closes nothing. Remove it, or add a \"(\".");
    if (word == "=")
      fail("\"=\" is no operator. Compare with \"==\", and separate definitions with \";\".");
    if (word == "?")
      fail("\"?\" is no operator. Write if(condition, a, b).");
    fail(fmt::format("{} is no operator. There are + - * / ^, comparisons, && and ||, and round brackets.",
                     text::cite(word)));
  }

  Id negation(Id a) { return graph.apply(Op::equal, a, Graph::zero); }
  Id truth(Id a) { return graph.apply(Op::select, a, Graph::one, Graph::zero); }
  Id both(Id a, Id b) { return graph.apply(Op::select, a, truth(b), Graph::zero); }

  Id disjunction()
  {
    Id result = conjunction();
    while (accept("||"))
      result = graph.apply(Op::select, result, Graph::one, truth(conjunction()));
    return result;
  }

  Id conjunction()
  {
    Id result = comparison();
    while (accept("&&"))
      result = both(result, comparison());
    return result;
  }

  /// 0 < x < 1 means what it does in mathematics.
  Id comparison()
  {
    Id                left = sum();
    std::optional<Id> result;
    for (std::string_view sign                                                                            = next().text;
         accept("<") || accept("<=") || accept(">") || accept(">=") || accept("==") || accept("!="); sign = next().text)
      {
        const Id right = sum();
        const Op op    = sign.size() == 1 ? Op::less : sign == "==" || sign == "!=" ? Op::equal : Op::less_equal;
        Id       holds = sign[0] == '>' ? graph.apply(op, right, left) : graph.apply(op, left, right);
        if (sign == "!=")
          holds = negation(holds);
        result = result ? both(*result, holds) : holds;
        left   = right;
      }
    return result.value_or(left);
  }

  Id sum()
  {
    Id result = product();
    for (std::string_view sign = next().text; accept("+") || accept("-"); sign = next().text)
      result = graph.apply(sign == "+" ? Op::add : Op::subtract, result, product());
    return result;
  }

  Id product()
  {
    Id result = factor();
    for (std::string_view sign = next().text; accept("*") || accept("/"); sign = next().text)
      result = graph.apply(sign == "*" ? Op::multiply : Op::divide, result, factor());
    return result;
  }

  /// Every recursion passes through here.
  Id factor()
  {
    if (depth++ > max_nesting)
      fail(fmt::format("It is nested more than {} deep. Give its parts names in \"Definitions\".", max_nesting));
    const Id result = accept("-")   ? graph.apply(Op::negate, factor())
                      : accept("+") ? factor()
                      : accept("!") ? negation(factor())
                                    : power();
    --depth;
    return result;
  }

  Id power()
  {
    const Id base = operand();
    if (const std::string_view sign = next().text; accept("²") || accept("³"))
      return graph.apply(Op::pow, base, graph.constant(sign == "²" ? 2 : 3));
    return accept("^") ? graph.apply(Op::pow, base, factor()) : base;
  }

  Id operand()
  {
    const Token token = next();
    if (accept("("))
      {
        const Id inside = disjunction();
        if (!accept(")"))
          fail_after_operand();
        return inside;
      }
    if (token.kind == Token::Kind::end)
      fail("It ends where a number, a name or \"(\" must follow. To go on in the next line, end with a backslash.");
    if (token.kind == Token::Kind::sign)
      fail(token.text == "||"
               ? "Write abs(a) for |a|, and s for |grad u|."
               : fmt::format("A number, a name or \"(\" must come in place of {}.", text::cite(token.text)));
    ++position;
    if (token.kind == Token::Kind::name)
      return accept("(") ? call(token.text) : value(token.text);
    const std::optional<double> number = text::to_number(token.text);
    if (!number)
      fail(
          fmt::format("{} is outside the range of numbers, 1e-308 to 1e308. Use other units.", text::cite(token.text)));
    return graph.constant(*number);
  }

  Id value(std::string_view name)
  {
    if (const auto found = definitions.find(name); found != definitions.end())
      return found->second;
    if (const std::optional<Id> builtin = builtin_value(graph, name))
      return *builtin;
    if (builtin_functions().contains(name) || tables.contains(name))
      fail(fmt::format("{0} is a function. Write {0}(...).", name));

    std::vector<std::string> known(variable_names.begin(), variable_names.end());
    known.emplace_back("pi");
    for (const auto &definition : definitions)
      known.push_back(definition.first);
    fail(fmt::format("{} is not defined. Define it in \"Definitions\", before its first use.{}", text::cite(name),
                     name == "e" ? " Euler's number is exp(1)." : text::suggestion(name, known)));
  }

  [[noreturn]] void fail_unknown_function(std::string_view name) const
  {
    if (definitions.contains(name) || is_reserved(name))
      fail(fmt::format("{0} is not a function. For a product, write {0}*(...).", name));
    std::vector<std::string> known;
    for (const auto &function : builtin_functions())
      known.push_back(function.first);
    for (const auto &table : tables)
      known.push_back(table.first);
    const std::string suggestion = text::suggestion(name, known);
    fail(fmt::format("There is no function {}.{}", text::cite(name),
                     suggestion.empty() ? " The functions are: " + text::join(known) + "." : suggestion));
  }

  /// Whether the next token is a comma with digits on both sides.
  bool at_decimal_comma() const
  {
    return next().text == "," && tokens[position - 1].kind == Token::Kind::number &&
           text::is_digit(source[next().offset - 1]) && next().offset + 1 < source.size() &&
           text::is_digit(source[next().offset + 1]);
  }

  /// A table comes first, so that a new built-in function breaks no file.
  Builtin function_named(std::string_view name) const
  {
    if (const auto table = tables.find(name); table != tables.end())
      return {
          1, [number = table->second](Graph &in, Id a, Id, Id) { return in.apply(Op::table, a, in.constant(number)); }};
    const auto found = builtin_functions().find(name);
    if (found == builtin_functions().end())
      fail_unknown_function(name);
    return found->second;
  }

  Id call(std::string_view name)
  {
    const Builtin function     = function_named(name);
    const auto &[arity, build] = function;

    std::vector<Id> arguments;
    bool            decimal_comma = false;
    do
      {
        arguments.push_back(disjunction());
        decimal_comma = decimal_comma || at_decimal_comma();
      }
    while (accept(","));
    if (!accept(")"))
      fail_after_operand();

    const int n = static_cast<int>(arguments.size());
    if (n > arity && decimal_comma)
      fail(fmt::format("A comma between digits gives {} {} arguments. {} Put a space after a comma between arguments.",
                       name, n, comma_advice));
    if (n > arity && arity == 2 && (name == "min" || name == "max"))
      return std::accumulate(arguments.begin() + 1, arguments.end(), arguments[0],
                             [&](Id a, Id b) { return function.build(graph, a, b, Graph::zero); });
    if (n != arity)
      fail(fmt::format("{} takes {} argument{}, not {}.", name, arity, arity > 1 ? "s" : "", n));
    arguments.resize(3, Graph::zero);
    return build(graph, arguments[0], arguments[1], arguments[2]);
  }

  std::string_view   source;
  std::vector<Token> tokens;
  std::size_t        position = 0;
  int                depth    = 0;

  const Definitions &definitions;
  const Tables      &tables;
  Graph             &graph;
  const std::string &subject;
  const Location    &where;
};
} // namespace

Id parse(std::string_view typed, const Definitions &definitions, Graph &graph, const std::string &subject,
         const Location &where, const Tables &tables)
{
  if (typed.size() > max_length)
    throw InputError(where,
                     fmt::format("{} is longer than the limit of {} characters. Shorten it.", subject, max_length));
  return Parser(text::trim(text::plain(typed)), definitions, tables, graph, subject, where).whole();
}
} // namespace hpgoal::expression
