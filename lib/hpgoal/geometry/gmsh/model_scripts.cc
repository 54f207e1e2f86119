#include <hpgoal/geometry/gmsh/gmsh_model.h>
#include <hpgoal/geometry/gmsh/model_scripts.h>
#include <hpgoal/geometry/isolate.h>
#include <hpgoal/geometry/sandbox.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>
#include <gmsh.h>

namespace hpgoal::reading
{
namespace
{
/// One name for each file, so that a script which includes itself is read once.
std::filesystem::path identity_of(const std::filesystem::path &file)
{
  std::error_code             error;
  const std::filesystem::path absolute = std::filesystem::absolute(file, error);
  const std::filesystem::path folder   = std::filesystem::weakly_canonical(absolute.parent_path(), error);
  return error ? absolute : folder / absolute.filename();
}
} // namespace

bool is_script(const std::filesystem::path &file)
{
  const std::string ending = text::folded(file.extension().string());
  return ending == ".geo" || ending == ".geo_unrolled";
}

ModelScripts::ModelScripts(const std::filesystem::path &main_file) : main(identity_of(main_file))
{
  read(main, main_file.string());
  // Without other commands, the sandbox stops those of a file that cannot be read beforehand.
  if (all.reads_unknown_file && !shell_commands.empty())
    shell_commands.push_back({{main_file.string()}, "any in the files that it includes under computed names"});
}

void ModelScripts::read(const std::filesystem::path &file, const std::string &shown)
{
  std::error_code ignored;
  if (sources.contains(file) || !std::filesystem::is_regular_file(file, ignored))
    return;
  const Source &source = sources[file] = {shown, text::decode(text::read_file(file), shown)};

  const auto follow = [&](const std::filesystem::path &other) {
    read(identity_of(other), other.lexically_normal().string());
    return std::string();
  };
  const ScriptEffects effects = prepare_script(source.text, file, {.script = follow}).effects;
  for (const ScriptEffects::Statement &command : effects.commands)
    shell_commands.push_back({{shown, command.line}, command.text});
  for (const std::filesystem::path &path : effects.reads)
    all.reads.insert(identity_of(path));
  for (const std::filesystem::path &path : effects.writes)
    if (!path.empty())
      all.writes.insert(identity_of(path));
  all.reads_unknown_file |= effects.reads_unknown_file;
  all.edits_mesh |= effects.edits_mesh;
  all.exits |= effects.exits;
}

std::string ModelScripts::path_to_run(const std::filesystem::path &file, const ScriptPolicy &policy)
{
  if (stand_ins.contains(file))
    return stand_ins[file];
  if (!sources.contains(file))
    return file.string();
  stand_ins[file] = memory_file("");

  const std::string &text     = sources[file].text;
  const Script       prepared = prepare_script(text, file, policy);
  // A command may yet write this file anew, so it is read in its place if that does no harm.
  if (policy.runs_commands && file != main && prepared.text == text::read_file(file) && prepared.text.ends_with('\n'))
    return stand_ins[file] = file.string();
  // Gmsh skips a last statement without a line end after it.
  fill_memory_file(stand_ins[file], prepared.text + "\n" + prepared.ending + "\n");
  return stand_ins[file];
}

bool ModelScripts::may_mention(std::initializer_list<std::string_view> words) const
{
  return std::ranges::any_of(sources, [&](const auto &source) {
    const auto is_there = [&](std::string_view word) { return source.second.text.find(word) != std::string::npos; };
    return is_there("Include") || is_there("Merge") || std::ranges::any_of(words, is_there);
  });
}

ScriptNames ModelScripts::names() const
{
  ScriptNames all_names;
  for (const auto &[file, source] : sources)
    all_names.scan(source.text);
  return all_names;
}

std::string ModelScripts::contents() const
{
  std::string bytes;
  for (const auto &[file, source] : sources)
    bytes += source.text;
  for (const std::filesystem::path &file : all.reads)
    if (std::error_code ignored;
        !sources.contains(file) && !all.writes.contains(file) && is_regular_file(file, ignored))
      bytes += text::read_file(file);
  return bytes;
}

void ModelScripts::run(bool with_commands, const std::map<std::string, double> &variables)
{
  with_commands = with_commands && !shell_commands.empty();
  // What a script writes only to read it back stays in memory. A command needs a real file, but gets only a new one.
  for (const std::filesystem::path &file : all.writes)
    if (std::error_code ignored; !with_commands && all.reads.contains(file))
      stand_ins[file] = memory_file("");
    else if (with_commands && std::filesystem::exists(std::filesystem::symlink_status(file, ignored)))
      throw InputError({sources[main].shown},
                       fmt::format("The script would overwrite {}. Delete that file, or take out "
                                   "the Printf that writes it.",
                                   file.string()));
  const bool reads_back = !stand_ins.empty();

  const auto stand_in = [&](const std::filesystem::path &file, const std::string &otherwise) {
    const std::filesystem::path identity = identity_of(file);
    return all.writes.contains(identity) && stand_ins.contains(identity) ? stand_ins[identity] : otherwise;
  };
  ScriptPolicy policy{.runs_commands = with_commands, .makes_mesh = all.edits_mesh, .may_exit = all.exits};
  policy.script = [&](const std::filesystem::path &file) { return path_to_run(identity_of(file), policy); };
  policy.data   = [&](const std::filesystem::path &file) { return stand_in(file, file.string()); };
  policy.output = [&](const std::filesystem::path &file) { return stand_in(file, with_commands ? file.string() : ""); };
  const std::string path = path_to_run(main, policy);

  std::string assignments;
  for (const auto &[name, value] : variables)
    assignments += fmt::format("{} = {:.17e};\n", name, value);
  const std::string preamble = variables.empty() ? "" : memory_file(assignments);

  if (!with_commands)
    forbid_side_effects(reads_back ? Writing::allowed : Writing::forbidden);
  gmsh::model::add(main.stem().string());
  gmsh::model::setFileName(main.string());
  if (!variables.empty() && !gmsh_error_of([&] { gmsh::merge(preamble); }).empty())
    throw InputError({sources[main].shown},
                     "A definition that is passed to the script has the name of a word of Gmsh. Rename it.");
  if (const std::string error = gmsh_error_of([&] { gmsh::merge(path); }); !error.empty())
    throw error_from(error);
}

// Gmsh's messages read "'path', line 3: syntax error".
InputError ModelScripts::error_from(const std::string &message) const
{
  const auto advise = [](std::string_view cause) {
    if (cause.find("Cannot bind multiple") != std::string_view::npos)
      return fmt::format(
          "Gmsh cannot run the script: {}. A Boolean operation has given several pieces, so take them as "
          "a list, as in \"air[] = BooleanDifference{{...}}{{...}};\".",
          cause);
    if (cause.find("Unknown model") != std::string_view::npos)
      return fmt::format("Gmsh cannot run the script: {}. Look for a wrong number, or for parts that overlap: joining "
                         "those gives them new numbers.",
                         cause);
    return fmt::format("Gmsh cannot run the script: {}. Correct it; Gmsh {} must be able to open it.", cause,
                       GMSH_API_VERSION);
  };
  for (const auto &[file, path] : stand_ins)
    if (const std::string prefix = "'" + path + "', line "; message.starts_with(prefix))
      {
        const std::size_t colon = std::min(message.find(':', prefix.size()), message.size() - 1);
        return InputError({sources.contains(file) ? sources.at(file).shown : file.string(),
                           static_cast<unsigned>(std::strtoul(&message[prefix.size()], nullptr, 10))},
                          advise(text::trim(std::string_view(message).substr(colon + 1))));
      }
  return InputError({sources.at(main).shown}, advise(message));
}
} // namespace hpgoal::reading
