#include <stdexcept>

#include "cli/simulate.hpp"
#include "cli/terminal.hpp"
#include "models/queue_model.hpp"
#include "study/delivery.hpp"

namespace saltus::cli {
namespace {

// A sweep has room for only a few metrics, and these are the ones that a queue is known by.
Arguments with_chief_metrics(Arguments arguments, const models::QueueModel& model) {
  if (model.overrides.sweeps.empty() || arguments.has("--all") || arguments.has("--metric")) {
    return arguments;
  }
  std::vector<std::string> metrics{"customer.time.mean", "server.wait.mean", "server.queue.mean",
                                   "server.utilization"};
  if (arguments.has("--target")) metrics.emplace_back("server.within_target");
  if (model.turns_away) metrics.emplace_back("server.lost");
  arguments.set("--metric", metrics);
  return arguments;
}

Exit print_model(const models::QueueModel& model, const Arguments& arguments) {
  std::vector<std::string> keywords = study::destination_keywords();
  keywords.emplace_back("cluster");
  for (const std::string& keyword : keywords) {
    const std::string flag = study::flag_of(keyword);
    if (!arguments.has(flag)) continue;
    throw std::invalid_argument("--print-model runs nothing, so it cannot go with " + flag);
  }
  print(models::standalone_text(model));
  return Exit::done;
}

Exit run_queue(const Arguments& arguments) {
  models::QueueRequest queue{*arguments.one("A/S/c/K/N/D")};
  for (const auto& [setting, field] : study::queue_settings()) {
    queue.*field = arguments.one(study::flag_of(setting.keyword));
  }
  const Overrides overrides = read_overrides(arguments);
  const models::QueueModel model = models::make_queue_model(queue, overrides);
  if (arguments.has("--print-model")) return print_model(model, arguments);
  return simulate({queue, overrides}, with_chief_metrics(arguments, model));
}

}  // namespace

Command queue_command() {
  Options options{{.name = "A/S/c/K/N/D", .help = "The queue, such as M/M/1", .required = true}};
  for (const study::QueueSetting& queue : study::queue_settings()) {
    options.push_back(option_for(queue.setting));
  }
  const Options printing{
      {"--print-model", "", "Print the model file, and do not run it", "Output"}};
  return {"queue", "Simulate a queue in Kendall's notation, beside its exact values",
          join({options,
                {set_option(), sweep_option()},
                length_options(),
                sampling_options(),
                estimation_options(),
                output_options(),
                printing}),
          R"help(The notation:
  A, S  Arrivals and service: M (exponential), D (fixed), Ek (Erlang, such as E3),
        Hk (hyperexponential, such as H2) or G (any distribution)
  c     Servers, or inf (1)
  K     Places in the whole system, those in service included (inf)
  N     The population (inf)
  D     FIFO (default), LIFO, SIRO (random), PS (shared), RR (round robin), SJF (shortest
        first), PQ (priorities) or PR (preemptive priorities). It may follow any part.

It runs to the steady state: the warm-up and the duration are automatic unless given.

Examples:
  saltus queue M/M/3 --arrival-rate 0.2 --service-rate 0.1
  saltus queue M/M/1 --load 50%:95%:5% --replications 20
  saltus queue M/G/1/LIFO --arrival-rate 12/h --service-time "lognormal(mean=4, sd=6)"
  saltus queue M/M/2/5 --load 90% --print-model > model.yaml)help",
          run_queue};
}

}  // namespace saltus::cli
