#include <filesystem>

#include "base/files.hpp"
#include "base/text.hpp"
#include "cli/examples.hpp"
#include "cli/options.hpp"
#include "cli/terminal.hpp"
#include "experiment/limits.hpp"
#include "host/browser.hpp"
#include "serve/server.hpp"

namespace saltus::cli {
namespace {

std::vector<serve::Example> examples_to_serve() {
  std::vector<serve::Example> examples;
  for (const EmbeddedFile& model : example_models()) {
    ModelFile file{model.name, std::string(model.bytes)};
    for (const auto& [name, bytes] : data_of(model)) file.data.emplace(name, bytes);
    examples.push_back({example_name(model), description_of(model), std::move(file)});
  }
  return examples;
}

/// A fault in the model is for the page to show, but a file that is not there is a slip in typing.
ModelFile model_to_serve(const std::string& path) {
  if (std::filesystem::is_regular_file(path)) return {path};
  if (std::filesystem::is_other(path))
    throw std::invalid_argument(quote(path) + " cannot be read again; save the model as a file");
  Diagnostics why;
  Files().bytes(path, {}, why);
  why.throw_if_errors();
  return {path};
}

Exit serve_page(const Arguments& arguments) {
  serve::ServerOptions options{
      .port = static_cast<std::uint16_t>(read_whole(arguments, "--port", 0, 65'535)),
      .threads = read_whole(arguments, "--threads", 1, limits::threads),
      .max_memory = read_whole(arguments, "--max-memory", 100, 100'000'000) << 20U};
  if (const auto path = arguments.one("MODEL")) {
    options.model = model_to_serve(*path);
  } else {
    options.examples = examples_to_serve();
  }
  serve::run_server(options, [&](const std::string& address) {
    print(address + "\n");
    tell("The page is at that address, on this computer only. Ctrl-C ends it.\n");
    if (!arguments.has("--no-browser")) host::open_in_browser(address);
  });
}

}  // namespace

Command serve_command() {
  return {"serve",
          "Open a page whose answer follows the sliders",
          {{"MODEL", "", "The model file; without one, the page offers the examples"},
           {"--port", "N", "Where to listen, on 127.0.0.1; 0 picks a free one (0)"},
           {"--no-browser", "", "Only print the page's address"},
           {"--threads", "N", "How many to use (every core); results are the same"},
           {"--max-memory", "MB", "Stop a run that needs more (4096, or half the machine's)"}},
          R"(Examples:
  saltus serve
  saltus serve bank.yaml
  saltus serve bank.yaml --port 8765 --no-browser)",
          serve_page};
}

}  // namespace saltus::cli
