#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "experiment/replication/replay_output.hpp"
#include "models/flow/events/token.hpp"

namespace saltus::flow {

/// The resource or the stock that a line of the trace concerns, if any.
struct TracedPlace {
  Index resource = none;
  Index stock = none;
};

/// Which lines of a trace are wanted. They must pass each kind of option that was given.
class TraceFilter {
 public:
  static std::vector<ReplayOutput::Option> options();

  /// Throws an InputError or a std::invalid_argument for an option that does not suit the plan.
  TraceFilter(const Plan& plan, const ReplayOptions& options);

  bool covers(double time) const;
  /// `token` is null for what befalls a resource.
  bool passes(const Token* token) const;
  bool passes(TracedPlace place) const;
  /// "only customer 17, from 2h"; empty if all pass.
  const std::string& description() const { return description_; }

 private:
  struct Entities {
    Index flow = none;  // Any.
    std::uint64_t first = 1;
    std::uint64_t last = UINT64_MAX;
  };

  /// One of them is empty.
  struct Places {
    Member resources;
    Member stocks;
  };

  static Places read_places(const Plan& plan, const std::string& name);
  static Entities read_entities(const Plan& plan, const std::string& text);
  bool is_wanted(const Token& token) const;

  std::vector<Entities> entities_;
  std::vector<Places> places_;
  double from_ = 0;
  double until_ = unlimited;
  std::string description_;
};

}  // namespace saltus::flow
