#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <new>
#include <stdexcept>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"
#include "cli/terminal.hpp"
#include "saltus/experiment/version.hpp"

namespace saltus::cli {
namespace {

constexpr const char* overall_footer = R"(Examples:
  saltus new                  write a small model, model.yaml
  saltus run model.yaml       simulate it
  saltus run --help           all that a command can do

Exit status: 0 done, 1 the run failed, 2 bad input, 130 interrupted.)";

/// Shows an option as "--seed N", and leaves the rest to its description.
class PlainFormatter final : public CLI::Formatter {
 public:
  std::string make_option_opts(const CLI::Option* option) const override {
    return option->get_option_text().empty() ? "" : " " + option->get_option_text();
  }
};

void declare(CLI::App& app, const Command& command) {
  CLI::App* subcommand = app.add_subcommand(command.name, command.summary);
  subcommand->footer(command.footer)->group("Commands");
  for (const Option& option : command.options) {
    const bool is_flag = option.name.starts_with('-');
    if (is_flag && option.value.empty()) {
      subcommand->add_flag(option.name)->description(option.help)->group(option.group);
      continue;
    }
    CLI::Option* added = subcommand->add_option(option.name)->description(option.help);
    added->option_text(option.value);
    if (is_flag) added->group(option.group)->take_all();
  }
}

Arguments collect(const CLI::App& parsed, const Command& command) {
  const std::string help = fmt::format("'saltus {} --help' shows the usage", command.name);
  std::vector<std::string> flags;
  flags.reserve(command.options.size());
  for (const Option& option : command.options) flags.push_back(option.long_name());
  for (const std::string& word : parsed.remaining()) {
    if (word == "--") continue;
    const bool is_flag = word.starts_with('-') && word.size() > 1;
    const std::string guess = is_flag ? did_you_mean(word.substr(0, word.find('=')), flags) : "";
    throw std::invalid_argument(fmt::format("{} {}; {}",
                                            is_flag ? "unknown option" : "unexpected argument",
                                            quote(word), guess.empty() ? help : guess));
  }
  Arguments arguments;
  for (const Option& option : command.options) {
    const std::string name = option.long_name();
    const std::vector<std::string>& values = parsed.get_option(name)->results();
    if (values.empty() && option.required)
      throw std::invalid_argument(fmt::format("{} is missing; {}", name, help));
    if (values.size() > 1 && !option.repeats) throw std::invalid_argument(name + " is given twice");
    if (values.empty()) continue;
    // Without this, "--json --all" would write a file called --all.
    if (values.back().empty() || (!option.value.empty() && values.back().starts_with("--"))) {
      throw std::invalid_argument(fmt::format("{} needs a value; {}", name, help));
    }
    arguments.set(name, values);
  }
  return arguments;
}

[[noreturn]] void refuse_command(const std::string& word, const std::vector<Command>& all) {
  std::vector<std::string> names;
  names.reserve(all.size());
  for (const Command& command : all) names.push_back(command.name);
  std::string fix = suggest(word, names);
  if (word.ends_with(".yaml") || word.ends_with(".yml"))
    fix = "did you mean 'saltus run " + word + "'?";
  if (word.starts_with('-'))
    fix = "options come after the command, as in 'saltus run MODEL " + word + "'";
  throw std::invalid_argument("unknown command " + quote(word) + "; " + fix);
}

Exit parse_and_perform(int count, const char* const* words) {
  CLI::App app("Saltus simulates systems where things queue, move or spread.", "saltus");
  app.formatter(std::make_shared<PlainFormatter>());
  app.get_formatter()->column_width(26);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  app.set_help_flag("-h,--help", "Show this help");
  app.allow_windows_style_options(false);  // Or /data/model.yaml would be an option there.
  app.allow_extras()->require_subcommand(0, 1);
  const std::vector<Command> all = commands();
  for (const Command& command : all) declare(app, command);
  app.set_version_flag("--version", fmt::format("saltus {}", version()), "Show the version");
  app.footer(overall_footer);
  try {
    app.parse(count, words);
  } catch (const CLI::CallForHelp&) {
    print(app.help());
    return Exit::done;
  } catch (const CLI::CallForVersion& shown) {
    print(std::string(shown.what()) + "\n");
    return Exit::done;
  } catch (const CLI::ParseError& error) {
    throw std::invalid_argument(error.what());
  }
  if (app.remaining_size() > 0) refuse_command(app.remaining().front(), all);
  for (const Command& command : all) {
    const CLI::App& subcommand = *app.get_subcommand(command.name);
    if (subcommand.parsed()) return command.perform(collect(subcommand, command));
  }
  tell(app.help());
  return Exit::bad_input;
}

}  // namespace

Exit perform_command_line(int count, const char* const* words) {
  try {
    return parse_and_perform(count, words);
  } catch (const InputError& error) {
    tell(std::string(error.what()) + "\n");
    return Exit::bad_input;
  } catch (const std::invalid_argument& error) {
    tell_error(error.what());
    return Exit::bad_input;
  } catch (const std::bad_alloc&) {
    tell(
        "error: there is not enough memory for a model or a table this large, or for this many "
        "replications and scenarios\n");
  } catch (const std::exception& error) {
    tell_error(error.what());
  }
  return Exit::failed;
}

}  // namespace saltus::cli
