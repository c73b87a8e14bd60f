// Mends the faults of MinGW's run-time libraries. The linker sends each call of NAME to
// __wrap_NAME, and __real_NAME is the original.
#include <pthread.h>
#include <windows.h>

#include <cerrno>
#include <cmath>
#include <locale>
#include <memory>
#include <new>
#include <utility>

namespace {

struct ThreadStart {
  void* (*function)(void*);
  void* argument;
};

struct Destruction {
  void (*destroy)(void*);
  void* object;
  Destruction* earlier;
};

constinit thread_local Destruction* destructions = nullptr;

void* run_thread(void* given) {
  const ThreadStart start = *std::unique_ptr<ThreadStart>(static_cast<ThreadStart*>(given));
  // Windows starts a thread with the x87 unit rounding to 53 bits. MinGW's logarithms and
  // powers count on 64, as the main thread has, so results would depend on the thread.
  asm volatile("fninit");
  void* result = start.function(start.argument);
  while (destructions != nullptr) {
    const std::unique_ptr<Destruction> last(std::exchange(destructions, destructions->earlier));
    last->destroy(last->object);
  }
  return result;
}

}  // namespace

extern "C" {

int __real_pthread_create(pthread_t*, const pthread_attr_t*, void* (*)(void*), void*);

int __wrap_pthread_create(pthread_t* thread, const pthread_attr_t* attributes,
                          void* (*function)(void*), void* argument) {
  auto* start = new (std::nothrow) ThreadStart{function, argument};
  if (start == nullptr) return EAGAIN;
  const int error = __real_pthread_create(thread, attributes, run_thread, start);
  if (error != 0) delete start;
  return error;
}

/// MinGW would destroy a `thread_local` object after freeing its memory. Now `run_thread` destroys
/// it; those of other threads last until the process ends.
int __wrap___cxa_thread_atexit(void (*destroy)(void*), void* object, void* /*library*/) {
  auto* added = new (std::nothrow) Destruction{destroy, object, destructions};
  if (added == nullptr) return -1;
  destructions = added;
  return 0;
}

/// MinGW takes a whole power by multiplying doubles, so that pow(10, -2) is not 0.01.
double __wrap_pow(double base, double exponent) {
  return static_cast<double>(::powl(base, exponent));
}

/// std::codecvt<wchar_t, char>::do_in. Before 12.3, std::filesystem::path reads a narrow string
/// with it as Latin-1, though it writes UTF-8 (GCC's bug 95048). It hands over a whole string, with
/// room for all of it.
std::codecvt_base::result __wrap__ZNKSt7codecvtIwciE5do_inERiPKcS3_RS3_PwS5_RS5_(
    const void* /*facet*/, std::mbstate_t& /*state*/, const char* from, const char* from_end,
    const char*& from_next, wchar_t* to, wchar_t* to_end, wchar_t*& to_next) {
  const int count = ::MultiByteToWideChar(CP_UTF8, 0, from, static_cast<int>(from_end - from), to,
                                          static_cast<int>(to_end - to));
  from_next = count > 0 ? from_end : from;
  to_next = to + count;
  return from_next == from_end ? std::codecvt_base::ok : std::codecvt_base::error;
}
}
