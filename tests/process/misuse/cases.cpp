// Code that the compiler must object to: one case for each macro.
#include <memory>
#include <string>

#include "saltus/process.hpp"

using namespace saltus;

struct Letter {
  std::string text;
};

struct alignas(64) Wide {
  int value;
};

Process<> misuse(Simulation& simulation, Resource& desk, Store<int>& numbers) {
  co_await delay(1);
#if defined(CAPTURING_LAMBDA)
  start(simulation, [&]() -> Process<> { co_await numbers.put(1); }());
#elif defined(SCRIPT_CALLED_BY_HAND)
  start(simulation, [&]() -> Script { co_await numbers.put(1); }());
#elif defined(FORGOTTEN_DELAY)
  delay(1);
#elif defined(FORGOTTEN_ACQUIRE)
  desk.acquire();
#elif defined(FORGOTTEN_START)
  misuse(simulation, desk, numbers);
#elif defined(HOLDING_AS_CONDITION)
  if (co_await desk.acquire()) co_return;
#elif defined(TIME_LIMIT_AS_CONDITION)
  if (co_await within(1, numbers.get())) co_return;
#elif defined(OWNING_CONDITION)
  co_await wait_until([text = std::string("x")] { return text.empty(); });
#elif defined(TEMPORARY_AGGREGATE)
  Store<Letter> letters(simulation);
  co_await letters.put(Letter{"Dear all"});
#elif defined(ONLY_COPY_IN_A_RACE)
  Store<std::unique_ptr<int>> boxes(simulation);
  auto put = co_await within(1, boxes.put(std::make_unique<int>()));
#elif defined(ITEMS_IN_WHEN_ALL)
  co_await when_all(numbers.get(), delay(1));
#elif defined(OVER_ALIGNED_ITEM)
  Store<Wide> wide(simulation);
#endif
}
