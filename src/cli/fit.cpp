#include "fitting/fit.hpp"

#include <filesystem>
#include <stdexcept>

#include "base/text.hpp"
#include "cli/options.hpp"
#include "cli/outputs.hpp"
#include "cli/replay.hpp"
#include "cli/terminal.hpp"
#include "host/shell.hpp"
#include "models/kinds.hpp"
#include "report/fit.hpp"

namespace saltus::cli {
namespace {

Options table_options() {
  const std::string group = "Reading the table";
  return {{"--where", "CONDITION", "Use only the rows that meet it", group},
          {"--unit", "UNIT", "What plain numbers are in, such as s or min", group},
          {"--dates", "ORDER", "day_first, month_first, year_first, spreadsheet or unix", group},
          {"--decimal", "MARK", "point or comma", group},
          {"--durations", "FORM", "h:mm or m:ss, for a duration such as 3:20", group},
          {"--sheet", "NAME", "Which sheet of a workbook, by name or number", group},
          {"--separator", "NAME", "comma, semicolon, tab, bar, space or none", group},
          {"--header", "BOOLEAN", "Whether a row names the columns: true or false", group},
          {"--encoding", "NAME", "Such as windows-1251", group},
          {"--missing", "ACTION", "skip or error, for a row with an empty value", group},
          {"--negative", "ACTION", "keep, skip or error, for a row with a negative value", group}};
}

/// All that go into a fitting::Request.
Options request_options() {
  const std::string log = "A first model, from a log";
  const Options fitting{
      {"--column", "NAME", "What to fit: a name or a number, 'End - Start' or 'Date + Time'"},
      {"--gaps", "", "The column holds times of arrival: fit the gaps, and find the rates"},
      {"--by", "NAME", "Also fit each group of rows that this column labels"},
      {"--distribution", "NAME",
       "Only exponential, gamma, lognormal, weibull, normal, uniform or triangular"},
      {"--cycle", "CYCLE", "Give rates by the hour of the day, or of the week: day or week"},
      {"--time-unit", "UNIT", "The unit of the results"},
      {"--seed", "N", "Picks the random numbers of the tests and the model's runs"},
      {"--arrival", "NAME", "When each arrived", log},
      {"--start", "NAME", "When its service started", log},
      {"--end", "NAME", "When its service ended", log},
      {"--server", "NAME", "Who served it", log},
      {"--servers", "N", "The number of servers, in place of working it out", log}};
  return join({fitting, table_options()});
}

void check_model_path(const std::string& path) {
  if (path == "-") throw std::invalid_argument("--model needs a file's name");
  if (!std::filesystem::exists(std::filesystem::symlink_status(path))) return;
  throw std::invalid_argument(
      "'" + path + "' already exists, and was left as it is; name another file with --model");
}

Exit fit_data(const Arguments& arguments) {
  fitting::Request request{*arguments.one("DATA")};
  for (const Option& option : request_options()) {
    if (const auto value = arguments.one(option.name))
      request.options[option.name.substr(2)] = *value;
  }
  const auto model = arguments.one("--model");
  if (model) check_model_path(*model);
  Outputs outputs(arguments, {"--json", "--report", "--model"}, {request.file});
  fitting::FitResults results =
      model ? fit_model(request, *model, models::kinds()) : fit_table(request);
  results.command = arguments.command();
  if (model) host::create_file(*model, results.model->text);
  tell(report::fit_warnings(results, style_for(host::Channel::error)));
  const bool sound = outputs.deliver({{"--json", [&] { return report::fit_to_json(results); }},
                                      {"--report", [&] { return report::fit_to_html(results); }}});
  const Exit exit = sound ? Exit::done : Exit::failed;
  if (outputs.take_standard_output()) return exit;
  print(report::fit_to_text(results, style_for(host::Channel::output)));
  if (model)
    print("\nWrote the model. Run it with: saltus run " + printable(host::shell_word(*model)) +
          "\n");
  return exit;
}

}  // namespace

Command fit_command() {
  const Options files{
      {.name = "DATA", .help = "A table: text, or an .xlsx workbook", .required = true},
      {"--json", "FILE", "Write all the results; - is standard output", "Output"},
      {"--report", "FILE", "Write a report with charts, as one HTML file", "Output"},
      {"--model", "FILE",
       "Write a model, and compare its waits with the log's; it never overwrites",
       "A first model, from a log"}};
  return {"fit", "Fit distributions and arrival rates to data, or make a model of a log",
          join({files, request_options()}),
          R"(Examples:
  saltus fit times.csv --unit s
  saltus fit log.csv --column "End - Start" --by Type
  saltus fit log.csv --column Arrival --gaps
  saltus fit log.csv --model desk.yaml)",
          fit_data};
}

}  // namespace saltus::cli
