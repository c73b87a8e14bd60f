#include <filesystem>
#include <fstream>
#include <stdexcept>

#include "base/decode.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"
#include "cli/terminal.hpp"
#include "report/fit.hpp"
#include "report/stored.hpp"
#include "study/output_files.hpp"

namespace saltus::cli {
namespace {

bool is_a_report(const std::filesystem::path& path) {
  std::string start(512, '\0');
  std::ifstream(path, std::ios::binary)
      .read(start.data(), static_cast<std::streamsize>(start.size()));
  return start.find(R"(<meta name="generator" content="Saltus)") != std::string::npos;
}

/// Beside the results. Since the user did not name it, it replaces nothing but an earlier report.
std::string default_report_path(std::filesystem::path path) {
  std::error_code ignored;
  const bool is_named =
      std::filesystem::is_regular_file(path, ignored) && path != host::standard_input_path();
  path = is_named ? path.replace_extension(".html") : "report.html";
  if (std::filesystem::is_regular_file(path, ignored) && !is_a_report(path)) {
    throw std::invalid_argument("'" + path.string() +
                                "' already exists and is not a report, so it was left as it is; "
                                "name the file to write with --report");
  }
  return path.string();
}

/// Shells and editors on Windows may have saved it again, as UTF-16 or in their own code page.
std::shared_ptr<const SourceText> read_results_file(const std::string& path) {
  Diagnostics diagnostics;
  Files files;
  if (path == host::standard_input_path()) {
    if (auto input = host::read_pathless_input(report::JsonTree::max_bytes))
      files.provide(path, std::move(*input));
  }
  auto bytes = files.bytes(path, {}, diagnostics, report::JsonTree::max_bytes);
  diagnostics.throw_if_errors();
  if (seems_another_code_page(*bytes)) {
    throw std::invalid_argument("'" + path +
                                "' is not text in a Unicode encoding; save it as UTF-8");
  }
  std::optional<std::string> text = decode_text(std::move(*bytes));
  if (!text) throw std::invalid_argument("'" + path + "' is not a text file, so it is not results");
  return std::make_shared<const SourceText>(SourceText{path, std::move(*text)});
}

Exit report_results(const Arguments& arguments) {
  std::string path = arguments.all("RESULTS").at(0);
  if (path == "-") path = host::standard_input_path();
  const report::Stored stored = report::read_stored(read_results_file(path));

  const auto named = arguments.one("--report");
  const std::string target = named ? *named : default_report_path(path);
  study::OutputFiles outputs({{"--report", target}}, {path});
  host::OutputFile& file = *outputs.find("--report");
  const Results* results = std::get_if<Results>(&stored);
  file.write(results != nullptr ? to_html(*results)
                                : report::fit_to_html(std::get<fitting::FitResults>(stored)));
  file.commit();
  if (!outputs.take_standard_output()) print("Wrote " + printable(target) + "\n");
  return Exit::done;
}

}  // namespace

Command report_command() {
  return {"report",
          "Make the HTML report of results that were saved as JSON",
          {{.name = "RESULTS",
            .help = "The --json of a run, search, sensitivity or fit; - is standard input",
            .required = true},
           {"-o,--report", "FILE", "Where to write it (RESULTS, ending in .html)", "Output"}},
          R"(Examples:
  saltus run bank.yaml --json results.json --charts
  saltus report results.json
  saltus report results.json -o bank.html)",
          report_results};
}

}  // namespace saltus::cli
