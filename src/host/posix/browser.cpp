#include "host/browser.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>

namespace saltus::host {

void open_in_browser(const std::string& address) {
  const char* program = std::getenv("BROWSER");  // NOLINT(concurrency-mt-unsafe)
#ifdef __APPLE__
  const char* opener = "open";
#else
  const char* opener = "xdg-open";
#endif
  const pid_t child = ::fork();
  if (child != 0) {
    if (child > 0) ::waitpid(child, nullptr, 0);
    return;
  }
  // In a session of its own Ctrl-C does not reach it, and as an orphan it leaves no zombie.
  ::setsid();
  if (::fork() != 0) ::_exit(0);
  const int nothing = ::open("/dev/null", O_RDWR);
  for (int standard = 0; standard <= 2; ++standard) ::dup2(nothing, standard);
  // It must not keep the listening socket open.
  for (int other = 3; other < 1024; ++other) ::close(other);
  if (program != nullptr) ::execlp(program, program, address.c_str(), nullptr);
  ::execlp(opener, opener, address.c_str(), nullptr);
  ::_exit(1);
}

bool should_reuse_addresses() { return true; }

}  // namespace saltus::host
