#include "base/diagnostics.hpp"

#include <fmt/format.h>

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

/// A longer trail loses its middle.
constexpr std::size_t max_trail = 6;

/// From where it is written to its last use, each without its uses.
std::vector<Location> trail_of(const Location& location) {
  std::vector<Location> trail;
  for (const Location* at = &location; at != nullptr; at = at->use.get())
    trail.push_back(at->as_written());
  return trail;
}

const Location& last_use(const Location& location) {
  return location.use ? last_use(*location.use) : location;
}

bool is_same_place(const Location& one, const Location& other) {
  return one.line == other.line && one.column == other.column &&
         source_name(one) == source_name(other);
}

bool is_repeat(const Diagnostic& one, const Diagnostic& other) {
  return one.cause == other.cause && is_same_place(one.location, other.location) &&
         is_same_place(last_use(one.location), last_use(other.location));
}

/// Whether `used` is about a use of the very thing that `written` finds fault with.
bool is_echo(const Diagnostic& used, const Diagnostic& written) {
  return used.location.use && !written.location.use && used.code == written.code &&
         is_same_place(used.location, written.location);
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

std::string garbling_note(const Diagnostic& diagnostic) {
  const Location& at = diagnostic.location;
  if (diagnostic.severity != Severity::error || !at.source || at.source->encoding_advice.empty() ||
      character_count(at.line_text()) == at.line_text().size())
    return {};
  return "\n  " + printable(at.source->encoding_advice);
}

std::vector<Diagnostic> in_file_order(std::vector<Diagnostic> list) {
  std::map<std::string, std::size_t> file_order;
  for (const Diagnostic& each : list) {
    file_order.emplace(source_name(last_use(each.location)), file_order.size());
  }
  std::ranges::sort(list, {}, [&](const Diagnostic& each) {
    const Location& at = last_use(each.location);
    return std::tuple(file_order.at(source_name(at)), at.line, at.column, each.location.line,
                      each.location.column, each.cause);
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

Location Location::used_at(const Location& place) const {
  if (!place.source) return *this;
  if (!source) return place;
  std::vector<Location> trail = trail_of(*this);
  for (Location& step : trail_of(place)) trail.push_back(std::move(step));
  while (trail.size() > max_trail) trail.erase(trail.begin() + max_trail / 2);
  for (std::size_t i = trail.size() - 1; i > 0; --i)
    trail[i - 1].use = std::make_shared<const Location>(std::move(trail[i]));
  return trail.front();
}

std::string Location::to_string() const {
  if (!source) return {};
  if (use) return last_use(*this).to_string() + " (from " + as_written().to_string() + ")";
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
  const std::vector<Location> trail = trail_of(location);
  std::string text = fmt::format(
      "{}{}: {}{}", location.source ? trail.back().to_string() + ": " : "",
      severity == Severity::error ? "error" : "warning", printable(cause), excerpt(trail.back()));
  for (std::size_t i = trail.size() - 1; i-- > 0;) {
    text +=
        fmt::format("\n  {}: note: it comes from here{}", trail[i].to_string(), excerpt(trail[i]));
  }
  text += garbling_note(*this);
  return fix.empty() ? text : text + "\n  " + printable(fix);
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
  std::erase_if(list, [&](const Diagnostic& other) { return is_echo(other, diagnostic); });
  const auto covers = [&](const Diagnostic& other) {
    return is_repeat(diagnostic, other) || is_echo(diagnostic, other);
  };
  if (std::ranges::any_of(list, covers)) return;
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

void Diagnostics::reword(const Diagnostic& error, const std::string& cause,
                         const std::string& fix) {
  for (Diagnostic& kept : errors_) {
    if (!is_repeat(kept, error)) continue;
    kept.cause = cause;
    kept.fix = fix;
  }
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
