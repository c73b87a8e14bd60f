#include "serve/server.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>

#include "animation/page.hpp"
#include "host/memory_use.hpp"
#include "host/threads.hpp"
#include "report/html/markup.hpp"
#include "saltus/report/report.hpp"
#include "serve/answers.hpp"
#include "serve/guard.hpp"
#include "serve/json.hpp"
#include "serve/page_files.hpp"

namespace saltus::serve {
namespace {

constexpr const char* page_policy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "frame-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
constexpr const char* html_type = "text/html; charset=utf-8";
constexpr const char* json_type = "application/json";

HttpResponse not_found() { return {404, "There is no such page.\n"}; }

/// Headers that the response has already prevail.
HttpResponse hardened(HttpResponse response) {
  response.headers.insert(response.headers.begin(),
                          {{"Content-Security-Policy", page_policy},
                           {"X-Content-Type-Options", "nosniff"},
                           {"Referrer-Policy", "same-origin"},
                           {"Cross-Origin-Opener-Policy", "same-origin"},
                           {"Cross-Origin-Resource-Policy", "same-origin"},
                           {"Cache-Control", "no-store"}});
  return response;
}

/// By path. These are all the files that are ever served, and they are part of the program.
std::map<std::string, HttpResponse> embedded_responses() {
  const std::map<std::string, std::string> types{{".html", html_type},
                                                 {".js", "text/javascript; charset=utf-8"},
                                                 {".css", "text/css; charset=utf-8"},
                                                 {".svg", "image/svg+xml"}};
  std::map<std::string, HttpResponse> responses{
      {"/report.css", {200, report::html::Html::stylesheet().text(), types.at(".css")}}};
  for (const auto& [name, bytes] : page_files()) {
    responses[name == "index.html" ? "/" : "/" + std::string(name)] = {
        200, std::string(bytes), types.at(std::string(name.substr(name.rfind('.'))))};
  }
  return responses;
}

class Site {
 public:
  Site(const ServerOptions& options, const Guard& guard, Machine& machine)
      : guard_(guard), machine_(machine), files_(embedded_responses()) {
    Json examples = Json::array();
    if (options.model) models_.try_emplace("", *options.model);
    for (const auto& [name, description, file] : options.examples) {
      if (options.model) break;
      models_.try_emplace(name, file);
      examples.push_back({{"name", name}, {"description", description}});
    }
    files_["/examples"] = {200, text_of(examples), json_type};
  }

  void handle(const HttpRequest& request, Reply& reply) {
    if (const auto objection = guard_.objection(request)) {
      reply.send(hardened({403, *objection + "\n"}));
      return;
    }
    std::optional<HttpResponse> response;
    try {
      response = request.method == "GET"    ? get(request)
                 : request.method == "POST" ? post(request, reply)
                                            : HttpResponse{405, "Use GET or POST.\n"};
    } catch (const std::invalid_argument& error) {
      response = {400, error.what()};
    } catch (const std::exception& error) {
      response = {500, words_for(error)};
    }
    if (!response) return;
    if (request.query.contains("token"))
      response->headers.emplace_back("Set-Cookie", guard_.cookie());
    reply.send(hardened(std::move(*response)));
  }

 private:
  WatchedModel* model_for(const HttpRequest& request) {
    const auto found = models_.find(request.parameter("example"));
    return found != models_.end() ? &found->second : nullptr;
  }

  HttpResponse get(const HttpRequest& request) {
    if (files_.contains(request.path)) return files_.at(request.path);
    if (request.path == "/model") return describe_state(request);
    if (request.path != "/results" && request.path != "/report" && request.path != "/animation")
      return not_found();
    const auto item = shelf_.find(request.parameter("id"));
    if (!item) return {410, "That answer has made way for a later one. Run it again."};
    if (request.path == "/results") return {200, to_json(item->results), json_type};
    if (request.path == "/report")
      return {200, to_html(item->results), html_type, {{"Content-Disposition", "attachment"}}};
    if (item->animation.empty()) return not_found();
    // In a sandbox its script has none of the page's rights.
    const std::string policy =
        animation::content_policy() + "; frame-ancestors 'self'; sandbox allow-scripts";
    return {200,
            item->animation,
            html_type,
            {{"Content-Security-Policy", policy}, {"Cross-Origin-Opener-Policy", "unsafe-none"}}};
  }

  /// The model is left out while the page has its revision.
  HttpResponse describe_state(const HttpRequest& request) {
    WatchedModel* source = model_for(request);
    if (source == nullptr) return not_found();
    const auto [revision, model, error] = source->look();
    Json state{{"revision", revision}, {"error", error}};
    if (model && request.parameter("since") != std::to_string(revision))
      state["model"] = describe(*model);
    return {200, text_of(state), json_type};
  }

  /// Nothing if it has streamed its reply.
  std::optional<HttpResponse> post(const HttpRequest& request, Reply& reply) {
    WatchedModel* source = model_for(request);
    if (source == nullptr || (request.path != "/run" && request.path != "/model.yaml"))
      return not_found();
    const WatchedModel::State state = source->look();
    if (!state.error.empty()) return HttpResponse{409, state.error};
    if (!state.model) return HttpResponse{503, "The model is still being read."};
    if (request.path == "/model.yaml")
      return HttpResponse{200, model_with_scenarios(request.body, *state.model)};
    const Question question = read_question(request.body, *state.model);
    reply.begin(hardened({200, "", "application/x-ndjson"}));
    stream_answers(question, {*source, *state.model, machine_, shelf_}, reply);
    return std::nullopt;
  }

  const Guard& guard_;
  Machine& machine_;
  std::map<std::string, HttpResponse> files_;
  std::map<std::string, WatchedModel> models_;  // By example; the user's own has no name.
  Shelf shelf_;
};

}  // namespace

void run_server(const ServerOptions& options,
                const std::function<void(const std::string&)>& listening) {
  constexpr std::uint64_t gigabyte = std::uint64_t{1} << 30U;
  HttpServer server(options.port);
  const Guard guard(server.port());
  Machine machine{options.threads > 0 ? options.threads : host::usable_cores(),
                  options.max_memory > 0 ? options.max_memory
                                         : std::min(host::physical_memory() / 2, 4 * gigabyte)};
  Site site(options, guard, machine);
  listening(guard.address());
  // A supervisor stops a run that grows. This limit is for what is asked for in one piece, or while
  // a model loads. It counts what is only set aside too, such as the stacks of threads.
  const std::uint64_t stacks = (max_connections + limits::runs_at_once * (machine.threads + 1))
                               << 23U;
  host::limit_further_memory(machine.max_memory + machine.max_memory / 2 + stacks);
  server.run([&](const HttpRequest& request, Reply& reply) { site.handle(request, reply); });
}

}  // namespace saltus::serve
