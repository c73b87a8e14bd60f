#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "experiment/model_file/model_source.hpp"
#include "models/flow/plan/plan.hpp"

namespace saltus::flow {

/// What the readers of a flow model's parts share: the plan so far, and what its names mean.
class Reader : private expression::Slots {
 public:
  Reader(ModelSource& model_source, Plan& new_plan);

  /// Declares the name as the next of its kind, such as "resource".
  void declare(const Node& name, const std::string& what);
  /// The number of a declared `what`. Any other name is reported.
  std::optional<Index> index_of(const Node& name, const std::string& what);
  /// The same, but a name that is new is declared. For attributes and records.
  Index index_or_declare(const Node& name, const std::string& what);

  /// Makes the expressions that follow belong to this subject. With a flow, they see its
  /// attributes.
  void speak_of(std::string_view what, const std::string& name, FlowPlan* flow = nullptr);
  /// Compiles an expression. `key` names its random numbers within the subject.
  Index formula(const Node& node, expression::Want want, const std::string& key);
  /// A stream name for `key` that no other has.
  std::string stream_name(const std::string& key);

  /// Makes the name an attribute of the flow, and gives its number there.
  Index add_attribute(const Node& name, FlowPlan& flow);
  /// Warns of the attributes that nothing reads. Call it last.
  void warn_of_unread();

  ModelSource& source;
  Diagnostics& diagnostics;
  Plan& plan;
  Origin origin;

 private:
  std::optional<expression::SlotInfo> find(std::string_view name, const Location& where,
                                           Diagnostics& errors) override;
  std::vector<std::string> names() const override;
  std::vector<std::string> functions() const override { return {"queue", "busy"}; }
  std::optional<expression::SlotInfo> call(std::string_view function, const Node& argument,
                                           Diagnostics& errors) override;

  std::map<std::string, std::map<std::string, Index, std::less<>>> indices_;  // By kind and name.
  std::string owner_;
  std::string subject_;
  FlowPlan* flow_ = nullptr;
  std::map<std::string, int> streams_;
  std::map<std::pair<const FlowPlan*, std::string>, Location> unread_;
};

void read_resource(Reader& reader, const Entry& entry);
void read_stock(Reader& reader, const Entry& entry);

/// Arrivals are read in two passes, since a dated trace sets the clock for all the timetables.
void read_trace_of(Reader& reader, input::MapReader& arrivals, FlowPlan& flow);
void read_arrivals(Reader& reader, input::MapReader& map, FlowPlan& flow);
void read_population(Reader& reader, const Node& size, FlowPlan& flow);

}  // namespace saltus::flow
