#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "host/output_file.hpp"

namespace saltus::study {

/// Is given the message for an output that could not be made, while its exception is being handled.
/// If it returns, the others are still written.
using Complaint = std::function<void(const std::string&)>;

/// Whether `write` threw nothing.
bool attempt(const std::function<void()>& write, const Complaint& complain);

/// The files that are to be written, each known by the flag that asks for it.
class OutputFiles {
 public:
  /// Flags and their paths.
  using Paths = std::vector<std::pair<std::string, std::string>>;

  /// Looks at the paths before any work is done. Throws std::system_error if one could not be
  /// written, and std::invalid_argument if two are the same file, or one is the `journal` or among
  /// the `inputs`.
  OutputFiles(const Paths& paths, const std::vector<std::filesystem::path>& inputs,
              const std::string& journal = {});

  /// Null if it was not asked for.
  host::OutputFile* find(const std::string& flag);

  /// A flag, and what makes its file's contents.
  using Maker = std::pair<std::string, std::function<std::string()>>;

  /// Writes those that were asked for, and says whether all went well. Standard output comes last,
  /// since a reader that closes it ends the process.
  bool write(const std::vector<Maker>& makers, const Complaint& complain);

  /// Whether one of them goes to standard output, which must then hold nothing else.
  [[nodiscard]] bool take_standard_output() const;

 private:
  std::map<std::string, host::OutputFile> files_;
};

}  // namespace saltus::study
