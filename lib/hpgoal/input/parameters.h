/// \file
/// Public. Settings bound to the entries of a file in deal.II's .prm syntax.
#pragma once

#include <hpgoal/base/errors.h>

#include <deque>
#include <filesystem>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace hpgoal
{
/// Text that its owner interprets after reading, and where it was written. Empty text means "not set".
struct Entry
{
  std::string text;
  Location    location;
};

/// One section of a parameter file. Its entries are bound to plain variables, whose values at that time are the
/// defaults. The variables must stay in place for as long as the section is used.
class Parameters
{
public:
  static constexpr double unbounded = std::numeric_limits<double>::infinity();

  Parameters()                              = default;
  Parameters(const Parameters &)            = delete;
  Parameters &operator=(const Parameters &) = delete;

  /// Ranges include their ends.
  void add(std::string key, double &target, std::string doc, double min = -unbounded, double max = unbounded);
  void add(std::string key, std::optional<double> &target, std::string doc, double min = -unbounded,
           double max = unbounded);
  void add(std::string key, int &target, std::string doc, int min = std::numeric_limits<int>::min(),
           int max = std::numeric_limits<int>::max());
  /// Also takes "auto", for which the target is 0. So `min` must be positive.
  void add_or_auto(std::string key, int &target, std::string doc, int min, int max);
  void add(std::string key, bool &target, std::string doc);
  void add(std::string key, std::string &target, std::string doc);
  /// Reading gives an absolute path: what a file says is relative to that file, an override to the working directory.
  void add(std::string key, std::filesystem::path &target, std::string doc);
  void add_entry(std::string key, Entry &target, std::string doc);

  template <typename Enum>
  void add_choice(const std::string &key, Enum &target, std::vector<std::pair<std::string, Enum>> choices,
                  const std::string &doc)
  {
    std::vector<std::string> names;
    names.reserve(choices.size());
    for (const auto &choice : choices)
      names.push_back(choice.first);
    const auto current = [&target, choices] {
      for (const auto &choice : choices)
        if (choice.second == target)
          return choice.first;
      throw std::logic_error("A setting has a value that is none of its choices.");
    };
    const auto choose = [&target, choices](std::size_t index) { target = choices[index].second; };
    add_named(key, names, current, choose, doc);
  }

  /// The subsection of this name, which is created if it is new.
  Parameters &section(std::string name, std::string doc = {});

  /// Admits any number of subsections "KIND NAME", such as "Goal heat". Each appends a Member, which has an
  /// `Entry name` and binds its entries in `void declare(Parameters &)`.
  template <typename Member>
  void add_family(const std::string &kind, std::deque<Member> &members, const std::string &doc)
  {
    const auto sample = std::make_shared<Member>();
    const auto append = [&members, sample](const Entry &member_name, Parameters &member_section) {
      Member &member = members.emplace_back();
      member.name    = member_name;
      member.declare(member_section);
    };
    sample->declare(add_sample(kind, doc, append));
  }

  /// Where the user set this key; failing that, where the section begins, or just the file.
  Location location(std::string_view key = {}) const;
  /// Whether the file or an override sets this key.
  bool is_set(std::string_view key) const;

  /// Reads the file, unless its path is empty, and then overrides of the form "Section/Key=value".
  void read(const std::filesystem::path &file, const std::vector<std::string> &overrides = {});
  /// Likewise, given the bytes of the file.
  void read_bytes(std::string_view bytes, const std::filesystem::path &file,
                  const std::vector<std::string> &overrides = {});

  /// Gives some names in the entry "Definitions" other expressions. Each call starts from the entry as it was read.
  void redefine(const std::map<std::string, std::string> &expressions, const Location &where = {});

  /// A parameter file with every entry's present value, which repeats the run from any folder.
  std::string as_used() const;
  /// A parameter file with every entry's default and documentation.
  std::string documented() const;
  /// The same as a reference page.
  std::string markdown() const;

private:
  class Reader;
  class Writer;

  /// Takes a value, and the folder that paths in it are relative to.
  using Assign = std::function<void(const Entry &, const std::filesystem::path &)>;
  using Append = std::function<void(const Entry &, Parameters &)>;

  struct Binding
  {
    std::string                  key, doc, accepted, default_text;
    Assign                       assign;
    std::function<std::string()> print;
    std::optional<Location>      set_at;
  };

  void bind(std::string key, std::string doc, std::string accepted, Assign assign,
            const std::function<std::string()> &print);
  void add_named(std::string key, const std::vector<std::string> &names, const std::function<std::string()> &current,
                 const std::function<void(std::size_t)> &choose, std::string doc);
  Parameters &add_sample(std::string kind, std::string doc, Append append);
  /// Traces everything that is not set to `where`.
  void set_origin(const Location &where);

  std::string                title;    ///< for the sample and the members of a family, its kind
  std::string                instance; ///< the name of a member of a family
  std::string                description;
  Append                     append_member; ///< set in the sample of a family
  Location                   origin;
  std::optional<std::string> definitions_as_read;

  std::vector<Binding>                     bindings;
  std::vector<std::unique_ptr<Parameters>> sections;
};
} // namespace hpgoal
