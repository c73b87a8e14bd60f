#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <stdexcept>

#include "base/text.hpp"
#include "cli/command.hpp"
#include "cli/examples.hpp"
#include "cli/terminal.hpp"
#include "host/output_file.hpp"
#include "host/shell.hpp"
#include "report/grid.hpp"

namespace saltus::cli {
namespace {

namespace fs = std::filesystem;

std::string list_examples() {
  report::Grid grid;
  for (const EmbeddedFile& model : example_models()) {
    grid.add({report::left("  " + example_name(model)), report::left(description_of(model))});
  }
  return "Examples, for 'saltus new NAME':\n" + grid.to_string(false);
}

EmbeddedFile find_example(const std::string& name) {
  std::vector<std::string> names;
  for (const EmbeddedFile& model : example_models()) {
    names.push_back(example_name(model));
    if (name == names.back() || name == model.name) return model;
  }
  const std::string guess = did_you_mean(name, names);
  throw std::invalid_argument("there is no example " + quote(name) + "; " +
                              (guess.empty() ? "'saltus new --list' shows them" : guess));
}

bool holds(const fs::path& path, std::string_view bytes) {
  std::error_code ignored;
  if (fs::file_size(path, ignored) != bytes.size()) return false;
  std::ifstream file(path, std::ios::binary);
  return std::equal(bytes.begin(), bytes.end(), std::istreambuf_iterator<char>(file), {});
}

/// Writes the model and the data files that it names, or nothing if any is in the way.
void write_example(const EmbeddedFile& model, const fs::path& path) {
  std::vector<std::pair<fs::path, std::string_view>> files{{path, model.bytes}};
  for (const EmbeddedFile& data : data_of(model)) {
    const fs::path place = path.parent_path() / data.name;
    if (!holds(place, data.bytes)) files.emplace_back(place, data.bytes);
  }
  for (const auto& [place, bytes] : files) {
    if (!fs::exists(fs::symlink_status(place))) continue;
    throw std::invalid_argument(
        "'" + place.string() +
        "' already exists, and was left as it is; name another file with --output");
  }
  for (const auto& [place, bytes] : files) {
    if (place != path && place.has_parent_path()) fs::create_directories(place.parent_path());
    host::create_file(place, bytes);
    print("Wrote " + printable(place.string()) + "\n");
  }
}

Exit new_model(const Arguments& arguments) {
  if (arguments.has("--list")) {
    print(list_examples());
    return Exit::done;
  }
  const auto name = arguments.one("EXAMPLE");
  const EmbeddedFile model = find_example(name.value_or("starter"));
  const std::string path =
      arguments.one("--output").value_or(name ? std::string(model.name) : "model.yaml");
  if (path == "-") {
    print(model.bytes);
    return Exit::done;
  }
  write_example(model, path);
  const std::string word = printable(host::shell_word(path));
  print("Run it with: saltus run " + word + "\nOr with sliders: saltus serve " + word + "\n");
  if (!name) print("\n" + list_examples());
  return Exit::done;
}

}  // namespace

Command new_command() {
  return {"new",
          "Write a model file to start from; it never overwrites",
          {{"EXAMPLE", "", "Which example; without one, a small starter as model.yaml"},
           {"-o,--output", "FILE", "Where to write it; - is standard output"},
           {"--list", "", "Only list the examples"}},
          R"(Examples:
  saltus new
  saltus new --list
  saltus new treatment_centre --output clinic.yaml)",
          new_model};
}

}  // namespace saltus::cli
