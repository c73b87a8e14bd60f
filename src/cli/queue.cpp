#include <array>
#include <stdexcept>

#include "cli/simulate.hpp"
#include "cli/terminal.hpp"
#include "models/queue_model.hpp"

namespace saltus::cli {
namespace {

using models::QueueRequest;

struct QueueFlag {
  const char* name;
  const char* value;
  const char* help;
  std::optional<std::string> QueueRequest::* field;
};

constexpr std::array<QueueFlag, 10> queue_flags{{
    {"--arrival-rate", "RATE", "Such as 0.8 or 12/h; with a finite N, each idle customer's",
     &QueueRequest::arrival_rate},
    {"--service-rate", "RATE", "Of one server (1)", &QueueRequest::service_rate},
    {"--load", "SHARE", "In place of one rate (80%); A,B,C or FROM:TO:STEP sweeps it",
     &QueueRequest::load},
    {"--arrival-gap", "EXPR", "For G arrivals: the time between them", &QueueRequest::arrival_gap},
    {"--service-time", "EXPR", "For G service: its time", &QueueRequest::service_time},
    {"--target", "TIME", "A wait to measure the service level against", &QueueRequest::target},
    {"--quantum", "TIME", "For RR: the length of a turn (a tenth of a mean service)",
     &QueueRequest::quantum},
    {"--classes", "N", "For PQ and PR: equally likely priorities (2)", &QueueRequest::classes},
    {"--states", "N", "Show the chances of 0 to N-1 present", &QueueRequest::states},
    {"--time-unit", "UNIT", "Of plain numbers and results (minutes)", &QueueRequest::time_unit},
}};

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

Exit run_queue(const Arguments& arguments) {
  QueueRequest request{*arguments.one("A/S/c/K/N/D")};
  for (const QueueFlag& flag : queue_flags) request.*flag.field = arguments.one(flag.name);
  const models::QueueModel model = models::make_queue_model(request, read_overrides(arguments));
  if (arguments.has("--print-model")) {
    for (const std::string flag :
         {"--json", "--csv", "--report", "--log", "--journal", "--cluster"}) {
      if (!arguments.has(flag)) continue;
      throw std::invalid_argument("--print-model runs nothing, so it cannot go with " + flag);
    }
    print(models::standalone_text(model));
    return Exit::done;
  }
  // A replay names the one load that failed, if it was swept.
  if (model.overrides.sweeps.size() > arguments.all("--sweep").size()) request.load.reset();
  std::vector<std::string> replay{"queue", request.notation};
  for (const QueueFlag& flag : queue_flags) {
    if (const auto& value = request.*flag.field) replay.insert(replay.end(), {flag.name, *value});
  }
  return simulate(model.file, model.overrides, with_chief_metrics(arguments, model), replay);
}

}  // namespace

Command queue_command() {
  Options options{{.name = "A/S/c/K/N/D", .help = "The queue, such as M/M/1", .required = true}};
  for (const QueueFlag& flag : queue_flags) {
    options.push_back({flag.name, flag.value, flag.help, "The queue"});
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
