#include <hpgoal/input/parameters.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace hpgoal
{
namespace
{
namespace fs = std::filesystem;

/// Such as "a number from 0 to 1".
std::string describe_range(const std::string &kind, double min, double max)
{
  // The smallest positive doubles are how a range that includes its ends says "positive".
  const bool positive = min > 0 && min <= 1e-300;
  const bool has_min = std::isfinite(min), has_max = std::isfinite(max);
  if (positive)
    return kind + " above 0" + (has_max ? fmt::format(", at most {}", max) : "");
  if (has_min && has_max)
    return fmt::format("{} from {} to {}", kind, min, max);
  if (has_min || has_max)
    return fmt::format("{}, at {} {}", kind, has_min ? "least" : "most", has_min ? min : max);
  return kind;
}

[[noreturn]] void refuse(const std::string &key, const Entry &value, const std::string &accepted,
                         const std::string &advice = {})
{
  throw InputError(value.location, fmt::format("\"{}\" must be {}, but is {}.{}", key, accepted,
                                               value.text.empty() ? "empty" : text::cite(value.text), advice));
}

double read_number(const std::string &key, const Entry &value, const std::string &accepted, double min, double max)
{
  const std::string           typed  = text::unquote(text::plain(value.text));
  const std::optional<double> number = text::to_number(typed);
  if (!number && typed.find(',') != std::string::npos)
    refuse(key, value, accepted, " A number has no comma: write a decimal point, and no thousands separators.");
  if (!number && typed.find('^') != std::string::npos)
    refuse(key, value, accepted, " Write powers of ten as in 1e-8.");
  if (!number || *number < min || *number > max)
    refuse(key, value, accepted);
  return *number;
}

constexpr const char *whole_number = "a whole number";

int read_whole_number(const std::string &key, const Entry &value, const std::string &accepted, int min, int max)
{
  const double number = read_number(key, value, accepted, -Parameters::unbounded, Parameters::unbounded);
  if (number != std::floor(number) || number < min || number > max)
    refuse(key, value,
           std::abs(number) > std::numeric_limits<int>::max() ? describe_range(whole_number, min, max) : accepted);
  // 500.000 is half a million to many, and a whole number needs no point.
  if (value.text.size() > 4 && value.text.ends_with(".000"))
    refuse(key, value, accepted, " Write it without a point or thousands separators.");
  return static_cast<int>(number);
}

fs::path read_path(const std::string &typed, const fs::path &folder)
{
  std::string name = text::unquote(typed);
  if (name.empty())
    return {};
  std::error_code error;
  if (!fs::exists(folder / name, error))
    std::ranges::replace(name, '\\', '/');
  // Not lexically_normal(), which is wrong for ".." after a symbolic link.
  const fs::path path     = fs::absolute(folder / name, error);
  const fs::path resolved = fs::weakly_canonical(path.parent_path(), error);
  return error ? path : resolved / path.filename();
}
} // namespace

void Parameters::bind(std::string key, std::string doc, std::string accepted, Assign assign,
                      const std::function<std::string()> &print)
{
  for (const Binding &binding : bindings)
    if (binding.key == key)
      throw std::logic_error("The parameter \"" + key + "\" is declared twice.");
  bindings.push_back({std::move(key), std::move(doc), std::move(accepted), print(), std::move(assign), print, {}});
}

void Parameters::add(std::string key, double &target, std::string doc, double min, double max)
{
  const bool        may_be_infinite = target == unbounded;
  const std::string accepted        = describe_range("a number", min, max) + (may_be_infinite ? ", or inf" : "");
  const auto        assign          = [=, &target](const Entry &value, const fs::path &) {
    const bool infinite = may_be_infinite && text::folded(value.text) == "inf";
    target              = infinite ? unbounded : read_number(key, value, accepted, min, max);
  };
  bind(std::move(key), std::move(doc), accepted, assign, [&target] { return fmt::format("{}", target); });
}

void Parameters::add(std::string key, std::optional<double> &target, std::string doc, double min, double max)
{
  const std::string accepted = describe_range("a number", min, max);
  const auto        assign   = [=, &target](const Entry &value, const fs::path &) {
    target = value.text.empty() ? std::nullopt : std::optional(read_number(key, value, accepted, min, max));
  };
  bind(std::move(key), std::move(doc), accepted, assign,
       [&target] { return target ? fmt::format("{}", *target) : std::string(); });
}

void Parameters::add(std::string key, int &target, std::string doc, int min, int max)
{
  const std::string accepted = describe_range(whole_number, min == std::numeric_limits<int>::min() ? -unbounded : min,
                                              max == std::numeric_limits<int>::max() ? unbounded : max);
  const auto        assign   = [=, &target](const Entry &value, const fs::path &) {
    target = read_whole_number(key, value, accepted, min, max);
  };
  bind(std::move(key), std::move(doc), accepted, assign, [&target] { return std::to_string(target); });
}

void Parameters::add_or_auto(std::string key, int &target, std::string doc, int min, int max)
{
  const std::string accepted = describe_range(whole_number, min, max) + ", or auto";
  const auto        assign   = [=, &target](const Entry &value, const fs::path &) {
    const bool is_auto = text::folded(text::unquote(text::plain(value.text))) == "auto";
    target             = is_auto ? 0 : read_whole_number(key, value, accepted, min, max);
  };
  bind(std::move(key), std::move(doc), accepted, assign,
       [&target] { return target == 0 ? "auto" : std::to_string(target); });
}

void Parameters::add(std::string key, bool &target, std::string doc)
{
  const auto assign = [key, &target](const Entry &value, const fs::path &) {
    const std::string word = text::folded(text::unquote(value.text));
    const bool        yes  = word == "true" || word == "yes" || word == "on" || word == "1";
    if (!yes && word != "false" && word != "no" && word != "off" && word != "0")
      refuse(key, value, "true or false");
    target = yes;
  };
  bind(std::move(key), std::move(doc), "true or false", assign, [&target] { return target ? "true" : "false"; });
}

void Parameters::add(std::string key, std::string &target, std::string doc)
{
  const auto print = [&target] {
    const bool survives = text::unquote(text::trim(target)) == target && target.find('\\') == std::string::npos;
    return survives ? target : text::quote(target);
  };
  bind(
      std::move(key), std::move(doc), "",
      [&target](const Entry &value, const fs::path &) { target = text::unquote(value.text); }, print);
}

void Parameters::add(std::string key, fs::path &target, std::string doc)
{
  bind(
      std::move(key), std::move(doc), "a path",
      [&target](const Entry &value, const fs::path &folder) { target = read_path(value.text, folder); },
      [&target] { return target.empty() ? std::string() : text::quote(fs::absolute(target).string()); });
}

void Parameters::add_entry(std::string key, Entry &target, std::string doc)
{
  bind(
      std::move(key), std::move(doc), "", [&target](const Entry &value, const fs::path &) { target = value; },
      [&target] { return target.text; });
}

void Parameters::add_named(std::string key, const std::vector<std::string> &names,
                           const std::function<std::string()> &current, const std::function<void(std::size_t)> &choose,
                           std::string doc)
{
  const std::string accepted = "one of " + text::join(names);
  const auto        assign   = [=](const Entry &value, const fs::path &) {
    const std::string word = text::folded(text::unquote(value.text));
    for (std::size_t i = 0; i < names.size(); ++i)
      if (text::folded(names[i]) == word)
        return choose(i);
    refuse(key, value, accepted, text::suggestion(word, names));
  };
  bind(std::move(key), std::move(doc), accepted, assign, current);
}

Parameters &Parameters::section(std::string name, std::string doc)
{
  auto found = std::ranges::find_if(sections, [&](const auto &child) {
    return child->title == name && child->instance.empty() && !child->append_member;
  });
  if (found == sections.end())
    {
      found           = sections.insert(found, std::make_unique<Parameters>());
      (*found)->title = std::move(name);
    }
  if ((*found)->description.empty())
    (*found)->description = std::move(doc);
  return **found;
}

Parameters &Parameters::add_sample(std::string kind, std::string doc, Append append)
{
  Parameters &sample   = *sections.emplace_back(std::make_unique<Parameters>());
  sample.title         = std::move(kind);
  sample.description   = std::move(doc);
  sample.append_member = std::move(append);
  return sample;
}

void Parameters::set_origin(const Location &where)
{
  origin = where;
  for (const auto &child : sections)
    child->set_origin(where);
}

Location Parameters::location(std::string_view key) const
{
  const auto found = std::ranges::find(bindings, key, &Binding::key);
  return found == bindings.end() ? origin : found->set_at.value_or(origin);
}

bool Parameters::is_set(std::string_view key) const
{
  const auto found = std::ranges::find(bindings, key, &Binding::key);
  return found != bindings.end() && found->set_at.has_value();
}
} // namespace hpgoal
