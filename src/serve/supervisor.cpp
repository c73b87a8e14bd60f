#include "serve/supervisor.hpp"

#include <fmt/format.h>

#include <chrono>
#include <new>
#include <stdexcept>

#include "host/memory_use.hpp"

namespace saltus::serve {
namespace {

constexpr std::chrono::milliseconds glance{5};

/// What the page sets goes by way of flags, which its user has never seen. So a fault in one is
/// told where the file uses it.
std::string without_flags(Diagnostic error) {
  const auto is_in_flag = [&] {
    return error.location.source && error.location.source->name.starts_with("--");
  };
  while (is_in_flag())
    error.location = error.location.use ? Location(*error.location.use) : Location();
  return error.to_string();
}

}  // namespace

Supervisor::Supervisor(Machine& machine, Reply& reply,
                       std::function<void(const Progress&)> progress)
    : machine_(machine), reply_(reply), progress_(std::move(progress)) {
  while (!machine.turns.try_acquire()) {
    is_interrupted_ = reply.is_abandoned();
    if (is_interrupted_) return;
    std::this_thread::sleep_for(glance);
  }
  try {
    watcher_ = std::thread([this] { watch(); });
  } catch (...) {
    machine.turns.release();
    throw;
  }
}

Supervisor::~Supervisor() {
  if (!watcher_.joinable()) return;
  is_over_ = true;
  watcher_.join();
  if (host::resident_memory() > machine_.max_memory / 4) host::release_free_memory();
  machine_.turns.release();
}

void Supervisor::watch() {
  const auto deadline = std::chrono::steady_clock::now() + limits::run_time;
  for (; !is_over_; std::this_thread::sleep_for(glance)) {
    if (std::chrono::steady_clock::now() > deadline) {
      cause_ = Cause::time;
    } else if (host::resident_memory() > machine_.max_memory) {
      cause_ = Cause::memory;
    } else if (!reply_.is_abandoned()) {
      continue;
    }
    is_interrupted_ = true;
    return;
  }
}

void Supervisor::check() const {
  if (!is_interrupted_) return;
  if (cause_ == Cause::abandoned) throw std::runtime_error("The run was cancelled.");
  if (cause_ == Cause::time) {
    throw std::runtime_error(
        fmt::format("The run was stopped after {} minutes. On the command line it has no limit.",
                    limits::run_time.count()));
  }
  throw std::runtime_error(
      fmt::format("The run was stopped, as it needed more than {} MB of memory. Look for a queue "
                  "that grows without limit, or start 'saltus serve' with a higher --max-memory.",
                  machine_.max_memory >> 20U));
}

void Supervisor::supervise(const study::Stage& /*stage*/,
                           const std::function<void(Control)>& work) {
  check();
  work({.threads = machine_.threads, .progress = progress_, .interrupt = &is_interrupted_});
  check();
}

void Supervisor::output_failed(const std::string& message) {
  check();
  throw std::runtime_error(message);
}

std::string words_for(const std::exception& failure) {
  if (const auto* input = dynamic_cast<const InputError*>(&failure)) {
    std::string words;
    for (const Diagnostic& error : input->errors())
      words += (words.empty() ? "" : "\n") + without_flags(error);
    return words;
  }
  if (dynamic_cast<const std::bad_alloc*>(&failure) == nullptr) return failure.what();
  return "There is not enough memory for a model this large. Make it smaller, or start "
         "'saltus serve' with a higher --max-memory.";
}

}  // namespace saltus::serve
