#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "experiment/model_file/model_source.hpp"
#include "models/traffic/plan.hpp"
#include "models/traffic/read/tntp.hpp"

namespace saltus::traffic {

/// What the readers of a traffic model's parts share: the plan so far, and what its names mean.
class Reader {
 public:
  Reader(ModelSource& model_source, Plan& new_plan);

  /// The node of that name, which is made if it is new.
  Index add_node(const std::string& name);
  /// `none` if there is no such node or road.
  Index find_node(const std::string& name) const;
  Index find_road(const std::string& name) const;
  RoadPlan& add_road(const std::string& name, const Location& location);

  /// The node or road that `name` names, directly or through a parameter. Else it reports why not.
  std::optional<Index> expect_node(const Node& name) const;
  std::optional<Index> expect_road(const Node& name) const;
  void report_unknown_node(const std::string& name, const Location& location) const;

  /// A map with the key `file`, for which the file's name alone may stand.
  input::MapReader open_file_map(const Node& node, const std::string& what) const;
  std::optional<tntp::FileName> file_name(const Node* node) const;
  /// The key `period`; an hour if it is absent.
  double read_period(input::MapReader& map) const;

  ModelSource& source;
  const expression::Scope& scope;
  Diagnostics& diagnostics;
  Plan& plan;
  /// False if the roads could not all be read, so that an unknown name may be no fault.
  bool knows_all_names = true;

 private:
  std::unordered_map<std::string, Index> nodes_;
  std::unordered_map<std::string, Index> roads_;
};

/// A few names that an expression may read. Each one's slot is its place in the list.
class FixedSlots final : public expression::Slots {
 public:
  using Name = std::pair<std::string, expression::ValueType>;

  explicit FixedSlots(std::vector<Name> names) : names_(std::move(names)) {}

  std::optional<expression::SlotInfo> find(std::string_view name, const Location& where,
                                           Diagnostics& diagnostics) override;
  std::vector<std::string> names() const override;

 private:
  std::vector<Name> names_;
};

/// Reports an expression that is random, where only `FixedSlots` may vary. True if it can be used.
bool check_not_random(const expression::Expression& expression, Diagnostics& diagnostics);

// In the order in which they must be called. Each takes the value of its key.
void read_network(Reader& reader, const Node& node);
void read_roads(Reader& reader, const Node& node);
void read_positions(Reader& reader, const Node& node);
void read_lights(Reader& reader, const Node& node);
/// Either may be null.
void read_trips(Reader& reader, const Node* trips, const Node* demand);
/// Finds the routes of a plan that has no errors, and reports the trips that have none.
void find_routes(Reader& reader);

}  // namespace saltus::traffic
