#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

// A subcommand is a file with a function that returns a Command, and a line in commands.cpp.
namespace saltus::cli {

enum class Exit { done = 0, failed = 1, bad_input = 2, interrupted = 130 };

struct Option {
  /// "--seed", or "-o,--output". One with no dashes, such as "MODEL", is given by its position.
  std::string name;
  std::string value;  ///< What the help calls its value; empty for a switch.
  std::string help;
  std::string group = "Options";  ///< Its heading in the help.
  bool repeats = false;
  bool required = false;

  [[nodiscard]] std::string long_name() const { return name.substr(name.find(',') + 1); }
};

/// What the user typed, by each option's long name: "--seed", "MODEL".
class Arguments {
 public:
  void set(const std::string& name, std::vector<std::string> values) {
    values_[name] = std::move(values);
  }

  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }
  [[nodiscard]] std::vector<std::string> all(const std::string& name) const {
    return has(name) ? values_.at(name) : std::vector<std::string>();
  }
  [[nodiscard]] std::optional<std::string> one(const std::string& name) const {
    return has(name) ? std::optional(values_.at(name).back()) : std::nullopt;
  }

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

struct Command {
  std::string name;
  std::string summary;
  std::vector<Option> options;
  std::string footer;  ///< Examples and notes, for the help.
  /// Bad input or usage is thrown as an InputError or a std::invalid_argument. Any other
  /// exception means that the run failed.
  Exit (*perform)(const Arguments&) = nullptr;
};

/// In the order of the help.
std::vector<Command> commands();

/// Parses the arguments, performs the command and reports what it throws.
Exit perform_command_line(int count, const char* const* words);

}  // namespace saltus::cli
