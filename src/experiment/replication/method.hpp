#pragma once

#include <memory>
#include <string_view>

#include "saltus/experiment/model.hpp"

namespace saltus {

/// How a replication is worked out. Both give the same answers, but for rounding.
enum class Method { events, recurrence };

/// The enumerator as it is spelled above.
constexpr std::string_view name(Method method) {
  return method == Method::events ? "events" : "recurrence";
}

/// A model that may run by another method than events derives from it too.
class ChoosesMethod {
 public:
  virtual ~ChoosesMethod() = default;
  [[nodiscard]] virtual Method method() const = 0;
  /// For a run that must stop after just so many events.
  [[nodiscard]] virtual std::unique_ptr<Run> start_by_events(
      const Replication& replication) const = 0;
};

inline Method method_of(const Model& model) {
  const auto* chooser = dynamic_cast<const ChoosesMethod*>(&model);
  return chooser != nullptr ? chooser->method() : Method::events;
}

}  // namespace saltus
