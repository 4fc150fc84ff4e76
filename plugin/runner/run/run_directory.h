// A run's results directory, as all its ranks use it.
#pragma once

#include "output/directory.h"
#include "runner/run/progress.h"
#include "runner/run/run_record.h"
#include "runner/run/solve.h"

namespace trigwave {

/// Throws an InputError if the parameters name an input file that is one of the folder's results.
void refuse_results_as_input(const Parameters &parameters, const ResultsDirectory &folder);

/// A case's equations as text, if the problem states them, and then any constants.
std::vector<std::string> stated_equations(const Case &the_case);

/// The root does the work, and every rank hears of a failure. Everything is collective.
class RunDirectory {
public:
  /// Locks the directory. Throws an InputError if it cannot take the case's results. Unless
  /// one of the next three functions is called, it is left as it was found. With an empty path,
  /// none of them does anything.
  RunDirectory(const Case &the_case, const std::filesystem::path &path,
               const Communicator &communicator);

  /// Sets earlier results aside, or removes them.
  void make_room(bool overwrite, Progress &progress);

  /// Claims the run's files and writes parameters.prm. Whatever said that the run had ended goes.
  void open_for_writing(const std::string &parameters);

  /// Writes summary.json, whose presence says that all other files are complete.
  void write_summary(const Summary &summary);

  /// Throws an InputError if the case reads a file that make_room() would take away.
  void refuse_results_as_input() const;

  /// Writes report.html, and notes in the summary if its pictures are missing.
  void write_report(const Report &report, const std::string &title, const std::string &parameters,
                    const RunRecord &record, Summary &summary, Progress &progress);

  /// Removes a checkpoint that must not become the previous one.
  void discard_newest_checkpoint();

  bool has_summary() const;

  /// On the root; not collective.
  std::optional<std::filesystem::path> report() const;

private:
  std::vector<std::string> file_names() const;
  template <typename Work> void in_folder(Work work) const;
  void discard(const std::string &name);

  const Case &the_case;
  Communicator ranks;
  bool exists;
  std::unique_ptr<ResultsDirectory> folder;
};

} // namespace trigwave
