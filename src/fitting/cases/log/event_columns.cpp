#include "fitting/cases/log/event_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "base/text.hpp"
#include "fitting/header_words.hpp"
#include "fitting/visits/log_columns.hpp"

namespace saltus::fitting::cases {
namespace {

/// Whole names, without their spaces and punctuation, the likeliest first. XES's own lead.
const HeaderWords& names_for(std::string_view option) {
  static const std::map<std::string_view, HeaderWords> names{
      {"case", {"caseconceptname", "caseid",     "case",          "casenumber",
                "caseno",          "casenr",     "casekey",       "caseidentifier",
                "casename",        "traceid",    "trace",         "processinstanceid",
                "processinstance", "instanceid", "ticketid",      "incidentid",
                "orderid",         "claimid",    "applicationid", "requestid",
                "patientid",       "fallid",     "fall",          "ticket",
                "order",           "claim"}},
      {"activity",
       {"activity", "activityname", "conceptname", "taskname", "task", "eventname", "stepname",
        "processstep", "step", "event", "action", "activityid", "aktivitat", "activite",
        "actividad", "stage"}},
      {"resource",
       {"orgresource", "resource", "resourcename", "resourceid", "performer",  "performedby",
        "originator",  "employee", "employeeid",   "worker",     "workerid",   "user",
        "username",    "userid",   "agent",        "operator",   "assignee",   "assignedto",
        "person",      "staff",    "who",          "ressource",  "bearbeiter", "officer",
        "clerk",       "handler",  "handledby",    "doneby",     "completedby"}},
      {"role",
       {"orgrole", "role", "rolename", "resourcerole", "orggroup", "resourcepool", "pool", "team",
        "group", "department", "dept", "rolle"}},
      {"lifecycle",
       {"lifecycletransition", "lifecycle", "transition", "eventtype", "status", "state", "type"}}};
  return names.at(option);
}

std::string joined_words(const std::string& name) {
  std::string joined;
  for (const std::string& word : words_of(name)) joined += word;
  return joined;
}

/// The different cells in a column's first rows, folded.
std::set<std::string> first_cells(const input::Table& table, std::size_t column, std::size_t rows) {
  std::set<std::string> found;
  input::Cells cells;
  for (std::size_t row = 0; row < std::min(rows, table.row_count()); ++row) {
    table.split(row, cells);
    found.insert(fold(trim(cells[column])));
  }
  return found;
}

bool holds_transitions(const input::Table& table, std::size_t column) {
  if (mentions(table.column_name(column), {"lifecycle"})) return true;
  const std::set<std::string> cells = first_cells(table, column, 10'000);
  return (cells.contains("start") || cells.contains("started")) &&
         (cells.contains("complete") || cells.contains("completed") || cells.contains("end"));
}

/// One with a name such as "Loan No". A log of visits may have such a column too.
std::optional<std::size_t> numbered_cases(DataSource& source) {
  for (const std::size_t column :
       columns_that_mention(source, {"id", "no", "nr", "number", "ref", "reference"})) {
    if (mentions(source.table().column_name(column),
                 {"case", "application", "loan", "claim", "order", "ticket", "incident", "request",
                  "patient", "invoice", "job"}))
      return looks_like_log(source) ? std::nullopt : std::optional(column);
  }
  return std::nullopt;
}

std::optional<std::size_t> column_for(DataSource& source, std::string_view option) {
  const input::Table& table = source.table();
  if (!table.has_header()) return std::nullopt;
  const std::vector<std::size_t> columns = table.filled_columns();
  for (const std::string_view name : names_for(option)) {
    for (const std::size_t column : columns) {
      if (joined_words(table.column_name(column)) == name &&
          (option != "lifecycle" || holds_transitions(table, column)))
        return column;
    }
  }
  return option == "case" ? numbered_cases(source) : std::nullopt;
}

std::optional<std::string> guess_event_time(DataSource& source, const std::string& option) {
  // In XES, a trace's own attributes may have any name.
  for (const std::size_t column : source.table().filled_columns()) {
    std::string name = source.table().column_name(column);
    if (name == "time:timestamp") {
      if (option == "end") return name;
      const std::vector<std::size_t> starts = columns_that_mention(source, {"start*"});
      if (starts.size() == 1 && source.table().column_name(starts[0]).starts_with("case:"))
        return std::nullopt;
    }
  }
  if (option == "start") return guess_time_column(source, {"start*", "begin*", "began", "debut"});
  for (const HeaderWords& words :
       {HeaderWords{"end", "ended", "endtime", "complet*", "finish*", "done", "stop*", "ende",
                    "fin"},
        HeaderWords{"timestamp", "zeitstempel"}, HeaderWords{"time", "date", "datetime", "when"}}) {
    if (auto found = guess_time_column(source, words)) return found;
  }
  return std::nullopt;
}

class EventColumnFinder {
 public:
  explicit EventColumnFinder(DataSource& source) : source_(&source) {}

  /// `meaning` comes before its name in the sentence that lists the columns.
  std::optional<Node> find(const std::string& option, std::string_view meaning) {
    const bool is_time = option == "start" || option == "end" || option == "arrival";
    std::optional<std::string> name;
    if (const std::optional<Node> given = source_->option(option)) {
      if (given->text() == "none" && source_->table().find_columns("none").empty())
        return std::nullopt;
      static_cast<void>(source_->spec_of(*given));
      name = given->text();
    } else if (!is_time) {
      if (const auto column = column_for(*source_, option)) name = source_->name_of(*column);
    } else if (option != "arrival") {
      name = guess_event_time(*source_, option);
    }
    if (!name || (!source_->option(option) && taken_.contains(*name))) return std::nullopt;
    if (!source_->option(option)) guessed_.push_back("--" + option);
    taken_.insert(*name);
    Node column = Node::argument("--" + option, is_time ? with_date(*source_, *name) : *name);
    phrases_.push_back(fmt::format("{} {}", meaning, quote(column.text())));
    return column;
  }

  Node require(const std::string& option, std::string_view meaning, std::string_view need) {
    if (std::optional<Node> column = find(option, meaning)) return *column;
    throw InputError(
        source_->table().location(),
        fmt::format("an event log needs {}, and the header does not make it plain", need),
        fmt::format("name its column with --{}; {}", option, source_->table().list_columns()));
  }

  [[nodiscard]] Guess guess() const {
    std::string flags;
    for (const std::string& flag : guessed_) flags += (flags.empty() ? "" : ", ") + flag;
    return {"columns", fmt::format("This is an event log, with {}.", list_words(phrases_, "and")),
            flags};
  }

 private:
  DataSource* source_;
  std::set<std::string> taken_;
  std::vector<std::string> phrases_;
  std::vector<std::string> guessed_;
};

constexpr std::array event_options{"case", "activity", "resource", "role", "lifecycle", "rare"};

/// One that was given, and is only for a log of visits.
std::optional<Node> option_of_visits(const DataSource& source) {
  for (const std::string& name : model_options()) {
    const bool is_shared =
        name == "arrival" || name == "start" || name == "end" || name == "pattern";
    if (!is_shared && std::ranges::count(event_options, name) == 0 && source.option(name))
      return source.option(name);
  }
  return std::nullopt;
}

}  // namespace

bool is_event_log(DataSource& source) {
  const auto is_given = [&](const char* option) { return source.option(option).has_value(); };
  if (std::ranges::any_of(event_options, is_given)) return true;
  const std::optional<std::size_t> cases = column_for(source, "case");
  if (!cases || option_of_visits(source)) return false;
  const bool says_case = mentions(source.table().column_name(*cases), {"case*", "trace*"});
  if (!column_for(source, "activity") && (!says_case || looks_like_log(source))) return false;
  // A log of visits may name what each came for, and its tickets may start anew each day.
  if (!says_case && !columns_that_mention(source, {"arriv*", "issued", "wait*"}).empty())
    return false;
  const std::size_t rows = std::min<std::size_t>(source.table().row_count(), 200'000);
  return 10 * first_cells(source.table(), *cases, rows).size() < 9 * rows;
}

EventColumns find_event_columns(DataSource& source) {
  if (const std::optional<Node> given = option_of_visits(source)) {
    throw InputError(
        given->location(), "this is for a log of visits, and not for an event log",
        "an event log's people are named with --resource, and its staff changed in the model");
  }
  EventColumnFinder finder(source);
  EventColumns columns{finder.require("case", "cases in", "the case that each row belongs to"),
                       finder.require("activity", "activities in", "each row's activity")};
  columns.start = finder.find("start", "starts in");
  columns.end = finder.require("end", columns.start ? "ends in" : "times in",
                               "the time at which each activity ended");
  if (columns.start && columns.start->text() == columns.end.text()) {
    throw InputError(columns.end.location(), "the start and the end must be different columns",
                     "if the log has one time for each row, say '--start none'");
  }
  columns.lifecycle = finder.find("lifecycle", "start or complete in");
  columns.resource = finder.find("resource", "people in");
  columns.role = finder.find("role", "roles in");
  columns.arrival = finder.find("arrival", "arrivals in");
  columns.guess = finder.guess();
  return columns;
}

}  // namespace saltus::fitting::cases
