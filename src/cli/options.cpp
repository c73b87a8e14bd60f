#include "cli/options.hpp"

#include <fmt/format.h>

#include <charconv>
#include <stdexcept>

#include "base/text.hpp"

namespace saltus::cli {

Options join(std::initializer_list<Options> parts) {
  Options all;
  for (const Options& part : parts) all.insert(all.end(), part.begin(), part.end());
  return all;
}

Option option_for(const study::Setting& setting) {
  return {study::flag_of(setting.keyword), setting.value, setting.help, setting.group};
}

Options model_options() {
  return {{.name = "MODEL", .help = "The model file", .required = true},
          set_option(),
          {"--scenario", "NAME", "Use only this one of the file's scenarios", "What if", true},
          {"--add-scenario", "TEXT", "One more, as in the file: 'busy: {rate: 40/h}'", "What if",
           true}};
}

Option set_option() {
  return {"--set", "NAME=VALUE", "Give a parameter another value", "What if", true};
}

Option sweep_option() {
  return {"--sweep", "NAME=VALUES", "Try each of A,B,C or FROM:TO:STEP; several make a grid",
          "What if", true};
}

Options length_options() {
  const std::string group = "How long";
  return {{"--duration", "TIME", "Measured time, such as 8h; or auto", group},
          {"--warmup", "TIME", "Time before measuring starts; or auto", group},
          {"--max-events", "N", "End each replication after so many events", group},
          {"--method", "NAME", "events or recurrence (the fastest that fits the model)"}};
}

Options sampling_options() {
  const std::string group = "How sure";
  return {
      {"--replications", "N", "Independent runs of each scenario (10)", group},
      {"--max-replications", "N", "Where adding replications gives up", group},
      {"--confidence", "LEVEL", "Of the intervals (95%)", group},
      {"--antithetic", "", "Run in pairs with mirrored random numbers", group},
      {"--seed", "N", "Picks the random numbers (1)", group},
      {"--threads", "N", "How many to use (every core); results are the same"},
      {"--cluster", "ADDRESS", "Run on this Dask scheduler's workers; needs the Python install"},
      {"--journal", "FILE", "Record progress here, and resume from it"}};
}

Options estimation_options() {
  return {{"--precision", "METRIC=2%", "Go on until its interval is this narrow", "How sure", true},
          {"--batches", "N", "Make one long run, and cut it into N batches", "How sure"},
          {"--input-uncertainty", "", "Allow for the finite data behind the model", "How sure"},
          {"--replay", "N", "Run only replication N"}};
}

std::uint64_t read_whole(const Arguments& arguments, const std::string& flag, std::uint64_t least,
                         std::uint64_t most) {
  const auto text = arguments.one(flag);
  if (!text) return 0;
  std::uint64_t value = 0;
  const char* end = text->data() + text->size();
  const auto [rest, error] = std::from_chars(text->data(), end, value);
  if (error == std::errc() && rest == end && value >= least && value <= most) return value;
  throw std::invalid_argument(fmt::format("{} needs a whole number from {} to {}, not {}", flag,
                                          least, most, quote(*text)));
}

Overrides read_overrides(const Arguments& arguments) {
  Overrides overrides{.sets = arguments.all("--set"),
                      .sweeps = arguments.all("--sweep"),
                      .scenarios = arguments.all("--scenario"),
                      .precision = arguments.all("--precision"),
                      .added_scenarios = arguments.all("--add-scenario")};
  for (const char* keyword : study::run_keywords) {
    if (const auto value = arguments.one(study::flag_of(keyword))) overrides.run[keyword] = *value;
  }
  return overrides;
}

study::OutputFiles::Paths read_paths(const Arguments& arguments,
                                     const std::vector<std::string>& flags) {
  study::OutputFiles::Paths paths;
  for (const std::string& flag : flags) {
    if (const auto path = arguments.one(flag)) paths.emplace_back(flag, *path);
  }
  return paths;
}

}  // namespace saltus::cli
