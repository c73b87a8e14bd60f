#include "host/posix/drafts.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <mutex>
#include <vector>

namespace saltus::host {
namespace {

struct Draft {
  std::string path;
  pid_t owner;  ///< A forked child has a copy of the list, but the files are its parent's.
};

/// A handler can take no lock, so the list only grows, and its places are used again.
struct DraftPlace {
  std::atomic<const Draft*> draft;
  DraftPlace* next;
};

std::atomic<DraftPlace*> draft_places = nullptr;
std::atomic<bool> is_ending = false;
std::mutex drafts_mutex;
std::size_t draft_count = 0;

std::vector<int> ending_signals() {
  std::vector<int> signals{SIGHUP,  SIGINT,  SIGQUIT, SIGILL,    SIGTRAP, SIGABRT, SIGBUS,
                           SIGFPE,  SIGUSR1, SIGSEGV, SIGUSR2,   SIGPIPE, SIGALRM, SIGTERM,
                           SIGXCPU, SIGXFSZ, SIGPROF, SIGVTALRM, SIGSYS};
#ifdef __linux__
  signals.insert(signals.end(), {SIGIO, SIGPWR, SIGSTKFLT});
  for (int signal = SIGRTMIN; signal <= SIGRTMAX; ++signal) signals.push_back(signal);
#endif
  return signals;
}

void on_ending_signal(int signal) {
  remove_drafts();
  std::signal(signal, SIG_DFL);
  ::raise(signal);
  ::_exit(128 + signal);  // The first process of a container does not die of its own signals.
}

void replace_handlers(void (*from)(int), void (*to)(int)) {
  for (const int signal : ending_signals()) {
    struct sigaction action{};
    if (::sigaction(signal, nullptr, &action) != 0 || action.sa_handler != from) continue;
    action.sa_handler = to;
    action.sa_flags = to == SIG_DFL ? 0 : SA_NODEFER;
    ::sigaction(signal, &action, nullptr);
  }
}

}  // namespace

void add_draft(const std::string& path) {
  const std::scoped_lock lock(drafts_mutex);
  DraftPlace* place = draft_places;
  while (place != nullptr && place->draft != nullptr) place = place->next;
  if (place == nullptr) draft_places = place = new DraftPlace{nullptr, draft_places};
  place->draft = new Draft{path, ::getpid()};
  if (draft_count++ == 0) replace_handlers(SIG_DFL, on_ending_signal);
}

void forget_draft(const std::string& path) {
  const std::scoped_lock lock(drafts_mutex);
  for (DraftPlace* place = draft_places; place != nullptr; place = place->next) {
    const Draft* draft = place->draft;
    if (draft == nullptr || draft->path != path) continue;
    place->draft = nullptr;
    if (!is_ending) delete draft;  // Or a handler on another thread may be reading it.
    if (--draft_count == 0) replace_handlers(on_ending_signal, SIG_DFL);
    return;
  }
}

void remove_drafts() {
  is_ending = true;
  for (const DraftPlace* place = draft_places; place != nullptr; place = place->next) {
    const Draft* draft = place->draft;
    if (draft != nullptr && draft->owner == ::getpid()) ::unlink(draft->path.c_str());
  }
}

}  // namespace saltus::host
