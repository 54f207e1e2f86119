/// \file
/// Internal. Tells hpgoal's files in an output folder from the user's.
#pragma once

#include <hpgoal/output/files.h>

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace hpgoal
{
/// Keeps the list of hpgoal's files in the folder itself. A name enters the list before its file exists, so a killed
/// run leaves nothing unlisted. The list is locked for as long as this object lives. For one rank only.
class OwnedFiles
{
public:
  static constexpr const char *list_name = "hpgoal-files.txt", *result_name = "result.json",
                              *earlier_result_name = "result-earlier.json";

  /// Renames the verdict of an earlier run, so that it cannot pass for that of a new run which ends before it has
  /// opened the folder. Does nothing while another run uses the folder. A run that `resumes` owns the levels so far,
  /// so only a claim of convergence is set aside.
  static void set_result_aside(const std::filesystem::path &output_folder, bool resumes);

  /// Creates the folder if need be, and reads what earlier runs listed.
  explicit OwnedFiles(const std::filesystem::path &output_folder);

  /// Whether something of this name exists that hpgoal did not write. Links are never its own.
  bool is_foreign(const std::string &name) const;
  /// An InputError if it is.
  void refuse_if_foreign(const std::string &name) const;
  /// An InputError if the way to this name passes a symbolic link.
  void refuse_link(const std::string &name) const;

  /// Lists a name that is not foreign, and creates the folders that lead to it.
  void claim(const std::string &name);
  /// Lists a name whatever is there.
  void adopt(const std::string &name);
  /// Writes a file that users are apt to edit. Once they have, it is theirs.
  void write_editable(const std::string &name, const std::string &text);

  /// Writes parameters.prm, or takes another name if the user has written or edited that. Returns the name.
  std::string write_parameters(const std::string &text);

  /// The listed names that start with `prefix`, sorted. Their files need not exist.
  std::vector<std::string> names(const std::string &prefix) const;

  /// Deletes the file if it is hpgoal's.
  void remove(const std::string &name);
  /// Deletes all of hpgoal's files and empties the list.
  void remove_all();

private:
  void read_list();
  void erase_file(const std::string &name) const;

  std::filesystem::path folder;
  File                  list;
  /// For an editable file, the checksums of what hpgoal has written there.
  std::map<std::string, std::set<std::string>> owned;
};
} // namespace hpgoal
