#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "models/flow/events/world.hpp"

namespace saltus::flow {

/// Writes a row for each visit to a resource, when the visit ends.
class VisitLog final : public Observer {
 public:
  VisitLog(const World& world, Log& log) : world_(world), log_(log) {}

  static std::vector<std::string> columns();

  void started(const Request& request) override;
  void ended(const Request& request, Ending ending) override;
  /// Writes the visits that the end of the run cut short.
  void finish() override;

 private:
  struct Visit {
    double arrival;
    double start;
  };

  void write(const Request& request, Log::Cell end, std::string_view outcome);

  const World& world_;
  Log& log_;
  std::unordered_map<const Request*, Visit> started_;
};

}  // namespace saltus::flow
