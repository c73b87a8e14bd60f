#pragma once

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

// Places in users' files, and the errors and warnings found there.
//
// Readers in this layer share one convention: they report a fault to a Diagnostics, return nothing
// (or an invalid Expression), and stay silent when handed something that has already failed. So a
// loader carries on after an error, and calls `throw_if_errors()` once at its end.
namespace saltus {

/// A decoded file, or a piece of the command line, under the name that messages give it.
struct SourceText {
  std::string name;
  std::string text;
  /// If its encoding had to be guessed: what to add to an error on a line that may be garbled.
  std::string encoding_advice;
};

/// A place in a source. Cheap to copy; it keeps the source alive.
struct Location {
  std::shared_ptr<const SourceText> source;  ///< Null for no place at all.
  int line = 0;                              ///< From 1; 0 for the source as a whole.
  int column = 0;                            ///< In characters, from 1; 0 for the line as a whole.
  /// The alias, or the parameter's name, that brought what is written here into use. It may have a
  /// use of its own. Null if it is used where it stands.
  std::shared_ptr<const Location> use;

  /// This place, with its uses, as used in turn at `place`.
  [[nodiscard]] Location used_at(const Location& place) const;
  /// This place without its uses.
  [[nodiscard]] Location as_written() const { return {source, line, column}; }

  /// "file:line:column", or as much of it as is known. With a use, "USE (from PLACE)". Safe to
  /// print.
  [[nodiscard]] std::string to_string() const;
  /// The line itself, not yet made printable.
  [[nodiscard]] std::string_view line_text() const;
};

enum class Severity { warning, error };

struct Diagnostic {
  Severity severity = Severity::error;
  Location location;
  std::string cause;
  std::string fix;   ///< The likely fix; may be empty.
  std::string code;  ///< For a warning, its code in the results, such as "missing_values".

  /// "file:line:column: error: cause", the line with a caret, and the fix. A place with uses
  /// starts at the last use, and has a note for each step back. Safe to print.
  [[nodiscard]] std::string to_string() const;
  /// "file:line:column: cause; fix" on one line. Safe to print.
  [[nodiscard]] std::string summary() const;
};

/// Collects all that is wrong with some input. Repeats are dropped, and so is a fault at a use of
/// something that is at fault where it stands.
class Diagnostics {
 public:
  /// The most errors, and the most warnings, that are kept.
  static constexpr std::size_t limit = 50;

  void error(Location location, std::string cause, std::string fix = {});
  void warning(Location location, std::string code, std::string cause, std::string fix = {});
  void add(Diagnostic diagnostic);
  void add(const Diagnostics& others);
  /// Gives an error that was reported other words, now that more is known.
  void reword(const Diagnostic& error, const std::string& cause, const std::string& fix);

  [[nodiscard]] bool has_errors() const { return error_count_ > 0; }
  /// Grows with each call of `error`, repeats too: compare before and after to see if a part
  /// failed.
  [[nodiscard]] std::size_t error_count() const { return error_count_; }
  /// In file order.
  [[nodiscard]] std::vector<Diagnostic> errors() const;
  [[nodiscard]] std::vector<Diagnostic> warnings() const;

  /// Throws an InputError with all the errors, if there are any.
  void throw_if_errors() const;

 private:
  std::vector<Diagnostic> errors_;
  std::vector<Diagnostic> warnings_;
  std::size_t error_count_ = 0;
  bool overflowed_ = false;
};

/// Bad input. `what()` is the whole text to show, safe to print, with no final line break.
class InputError : public std::runtime_error {
 public:
  explicit InputError(std::vector<Diagnostic> errors, bool more = false);
  InputError(Location location, std::string cause, std::string fix = {});

  [[nodiscard]] const std::vector<Diagnostic>& errors() const { return *errors_; }

 private:
  std::shared_ptr<const std::vector<Diagnostic>> errors_;
};

}  // namespace saltus
