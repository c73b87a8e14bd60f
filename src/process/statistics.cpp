#include "saltus/process/statistics.hpp"

#include "process/broker.hpp"
#include "saltus/process/detail/store_core.hpp"

namespace saltus {

void reset_statistics(Simulation& simulation) {
  detail::Runtime& runtime = detail::Runtime::of(simulation);
  runtime.broker().reset_statistics();
  runtime.stores.for_each<detail::StoreBase>(
      [](detail::StoreBase& store) { store.reset_statistics(); });
}

}  // namespace saltus
