#pragma once

#include <span>
#include <vector>

#include "models/flow/read/families.hpp"

// The entries of `resources`, `stocks` and `variables`.
namespace saltus::flow {

/// A kind of breakdown that needs a crew. Each repair is an entity of a flow of its own.
struct Repairs {
  std::string name;  ///< Of the resource or family.
  std::size_t kind;  ///< Its place among the `breakdowns`.
  Index flow;
  Index first;  ///< The resources.
  Index count;
  std::optional<Node> as;
  Node steps;
};

/// Reads `resources` in two passes, since they may name each other and the variables.
class ResourceReader {
 public:
  /// Gives them their places in the plan.
  ResourceReader(Reader& reader, std::span<const Entry> entries);

  void read_properties();
  /// When all the model's own flows have been read.
  void read_repairs();

 private:
  void read_one(const Entry& entry, const Each& each, Index index);
  void read_breakdowns(const Node& node, const Entry& entry, const Each& each, Index index);
  Index flow_of_repairs(input::MapReader& map, const Entry& entry, const Each& each, Index index,
                        std::size_t kind);
  void check_crew(const Repairs& repairs, const Step& step);

  Reader& reader_;
  std::span<const Entry> entries_;
  std::vector<Each> eaches_;
  std::vector<Repairs> repairs_;
};

void read_stock(Reader& reader, const Entry& entry);
void read_variable(Reader& reader, const Entry& entry);

}  // namespace saltus::flow
