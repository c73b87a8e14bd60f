#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "cli/command.hpp"
#include "host/output_file.hpp"

namespace saltus::cli {

/// The files that a command was asked to write, by flag.
class Outputs {
 public:
  /// Looks at those of `flags` that were given, before any work is done. Throws std::system_error
  /// if one could not be written, and std::invalid_argument if two are the same file, or one is the
  /// journal or among the `inputs`.
  Outputs(const Arguments& arguments, const std::vector<std::string>& flags,
          const std::vector<std::filesystem::path>& inputs);

  /// Null if the flag was not given.
  host::OutputFile* find(const std::string& flag);

  /// A flag, and what makes its file's contents.
  using Maker = std::pair<std::string, std::function<std::string()>>;

  /// Writes those that were asked for, and says whether all went well. Standard output comes last,
  /// since a reader that closes it ends the process.
  bool deliver(const std::vector<Maker>& makers);

  /// Whether one of them goes to standard output, which must then hold nothing else.
  [[nodiscard]] bool take_standard_output() const;

 private:
  std::map<std::string, host::OutputFile> files_;
};

/// Tells of a failure and gives false, since one output that fails must not cost the others.
bool attempt(const std::function<void()>& write);

}  // namespace saltus::cli
