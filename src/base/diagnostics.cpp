#include "base/diagnostics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "base/text.hpp"

namespace saltus {
namespace {

std::string source_name(const Location& location) {
  return location.source ? location.source->name : std::string();
}

/// The line, or the part of a long line round the column, with a caret below.
std::string excerpt(const Location& location) {
  const std::string_view line = location.line_text();
  if (trim(line).empty()) return {};
  const int skipped = location.column > 100 ? location.column - 60 : 0;
  std::size_t start = 0;
  for (int i = 0; i < skipped && start < line.size(); ++i) next_character(line, start);
  std::size_t end = start;
  for (int i = 0; i < 140 && end < line.size(); ++i) next_character(line, end);
  const std::string margin = skipped > 0 ? "    ..." : "    ";
  std::string shown = fmt::format("\n{}{}", margin, printable(line.substr(start, end - start)));
  if (end < line.size()) shown += "...";
  if (location.column > 0) {
    const auto before = static_cast<std::size_t>(location.column - 1 - skipped);
    shown += fmt::format("\n{:>{}}", '^', margin.size() + before + 1);
  }
  return shown;
}

std::vector<Diagnostic> in_file_order(std::vector<Diagnostic> list) {
  std::map<std::string, std::size_t> file_order;
  for (const Diagnostic& each : list) {
    file_order.emplace(source_name(each.location), file_order.size());
  }
  std::ranges::sort(list, {}, [&](const Diagnostic& each) {
    const Location& at = each.location;
    return std::tuple(file_order.at(source_name(at)), at.line, at.column, each.cause);
  });
  return list;
}

std::string full_text(const std::vector<Diagnostic>& errors, bool more) {
  std::string text;
  for (const Diagnostic& error : errors)
    text.append(text.empty() ? "" : "\n").append(error.to_string());
  return more ? text + "\nThere are more errors; mend these first." : text;
}

}  // namespace

std::string Location::to_string() const {
  if (!source) return {};
  std::string text = printable(source->name);
  if (line > 0) text += fmt::format(":{}", line);
  if (line > 0 && column > 0) text += fmt::format(":{}", column);
  return text;
}

std::string_view Location::line_text() const {
  if (!source || line <= 0) return {};
  std::string_view rest = source->text;
  for (int i = 1; i < line; ++i) {
    const std::size_t end = rest.find('\n');
    if (end == std::string_view::npos) return {};
    rest.remove_prefix(end + 1);
  }
  return rest.substr(0, rest.find('\n'));
}

std::string Diagnostic::to_string() const {
  return fmt::format("{}{}: {}{}{}", location.source ? location.to_string() + ": " : "",
                     severity == Severity::error ? "error" : "warning", printable(cause),
                     excerpt(location), fix.empty() ? "" : "\n  " + printable(fix));
}

std::string Diagnostic::summary() const {
  return (location.source ? location.to_string() + ": " : "") + printable(cause) +
         (fix.empty() ? "" : "; " + printable(fix));
}

void Diagnostics::error(Location location, std::string cause, std::string fix) {
  add({Severity::error, std::move(location), std::move(cause), std::move(fix), {}});
}

void Diagnostics::warning(Location location, std::string code, std::string cause, std::string fix) {
  add({Severity::warning, std::move(location), std::move(cause), std::move(fix), std::move(code)});
}

void Diagnostics::add(Diagnostic diagnostic) {
  const bool is_error = diagnostic.severity == Severity::error;
  if (is_error) ++error_count_;
  std::vector<Diagnostic>& list = is_error ? errors_ : warnings_;
  const auto is_same = [&](const Diagnostic& other) {
    return other.location.line == diagnostic.location.line &&
           other.location.column == diagnostic.location.column && other.cause == diagnostic.cause &&
           source_name(other.location) == source_name(diagnostic.location);
  };
  if (std::ranges::any_of(list, is_same)) return;
  if (list.size() < limit) {
    list.push_back(std::move(diagnostic));
  } else if (is_error) {
    overflowed_ = true;
  }
}

void Diagnostics::add(const Diagnostics& others) {
  for (const Diagnostic& error : others.errors_) add(error);
  for (const Diagnostic& warning : others.warnings_) add(warning);
  overflowed_ = overflowed_ || others.overflowed_;
}

std::vector<Diagnostic> Diagnostics::errors() const { return in_file_order(errors_); }

std::vector<Diagnostic> Diagnostics::warnings() const { return in_file_order(warnings_); }

void Diagnostics::throw_if_errors() const {
  if (has_errors()) throw InputError(errors(), overflowed_);
}

InputError::InputError(std::vector<Diagnostic> errors, bool more)
    : std::runtime_error(full_text(errors, more)),
      errors_(std::make_shared<const std::vector<Diagnostic>>(std::move(errors))) {}

InputError::InputError(Location location, std::string cause, std::string fix)
    : InputError(std::vector<Diagnostic>{
          {Severity::error, std::move(location), std::move(cause), std::move(fix), {}}}) {}

}  // namespace saltus
