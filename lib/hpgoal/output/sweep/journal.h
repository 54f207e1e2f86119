/// \file
/// Internal. The finished points of a sweep, and the lines in which they are stored and sent.
///
/// A line is a JSON object of format 1. One that is cut short is skipped, so a killed run loses only what it was at.
#pragma once

#include <hpgoal/driver/study.h>

namespace hpgoal
{
class SweepJournal
{
public:
  /// `parameters` is the text of parameters.prm. With the files that it names, it tells one sweep from another.
  SweepJournal(const Problem &nominal, std::vector<NamedValues> all_points, const std::string &parameters);

  std::string line_of(std::size_t point, const Result &result, bool is_refused) const;

  /// Takes in lines, and returns the points that were new. Those of values that the sweep lacks are left out.
  std::vector<std::size_t> read(std::string_view lines);
  /// Whether one of these lines is of another problem. Throws an InputError if one is of a later format.
  bool has_foreign_line(std::string_view lines) const;
  /// A point that has failed is tried again if the section Method has changed.
  void forget_failures_of_other_methods();

  bool        has(std::size_t point) const { return finished.contains(point); }
  std::size_t n_left() const { return points.size() - finished.size(); }
  bool        is_all_refused() const;
  StudyPoint  at(std::size_t point) const;
  StudyResult result() const;

  const std::vector<Sweep> sweeps;
  const std::vector<Goal>  goals;

private:
  struct Record
  {
    Result      result;
    bool        is_refused = false;
    std::string method;
  };

  std::vector<NamedValues>                points;
  std::multimap<NamedValues, std::size_t> numbers;
  std::map<std::size_t, Record>           finished;
  /// Checksums of all that states the problem, and of the section Method.
  std::string problem_key, method_key;
};

/// As in "I = 0.5, gap = 0.001".
std::string point_text(const std::vector<Sweep> &sweeps, const NamedValues &point);
} // namespace hpgoal
