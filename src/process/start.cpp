#include "saltus/process/start.hpp"

#include <stdexcept>
#include <utility>

#include "process/runtime.hpp"

namespace saltus {
namespace detail {

[[gnu::noinline]] void Unstarted::throw_handed_over() {
  throw std::logic_error("a process can be started or awaited only once");
}

[[gnu::flatten]] Task& Starter::launch(Simulation& simulation, std::coroutine_handle<> frame,
                                       const char* function, Grant* passed) {
  Task& task = Runtime::of(simulation).new_task();
  task.name = function;
  task.active = frame;
  if (passed != nullptr) [[unlikely]] {
    task.adopt(passed);
  }
  task.nudge();
  return task;
}

void Starter::rename(Task& task, std::string_view name) {
  name = name.substr(0, name.find('\0'));
  if (name.empty()) return;
  char* const copy = static_cast<char*>(allocate_block(name.size() + 1));
  copy[name.copy(copy, name.size())] = '\0';
  task.name = copy;
  task.owns_name = true;
}

bool JoinBase::try_now() {
  if (other_.task == nullptr)
    throw std::logic_error("it waited for a handle that names no process");
  task().require(scheduler_.get());
  if (other_.if_alive() == &task()) throw std::logic_error("it waited for its own end");
  return other_.if_alive() == nullptr;
}

void JoinBase::enlist() { other_.task->joiners.append(*this); }

void interrupt(Task& task, std::string reason) {
  Runtime::of(task.scheduler).post(task, {std::move(reason)});
}

}  // namespace detail

std::size_t live_processes(Simulation& simulation) {
  return detail::Runtime::of(simulation).live_tasks();
}

}  // namespace saltus
