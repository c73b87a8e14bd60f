#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "experiment/model_file/model_source.hpp"
#include "expression/table.hpp"
#include "models/flow/plan/plan.hpp"

namespace saltus::flow {

/// What the name after a loop's `as` stands for.
struct LoopName {
  std::string name;
  Index attribute = none;
  std::shared_ptr<const expression::Table> table;  ///< Null if it counts.
  std::size_t keys_given = 0;
};

/// What the readers of a flow model's parts share: the plan so far, and what its names mean.
class Reader : private expression::Slots {
 public:
  /// Where a timetable may stand for its present value.
  enum class Timetables { nowhere, in_parameters, anywhere };

  Reader(ModelSource& model_source, Plan& new_plan);

  /// Gives a declared `what`, such as "resource", its place in its list in the plan.
  void place(const std::string& name, const std::string& what, Index index);
  /// The same for the place of a family, or with "diary" a diary.
  void place_family(const std::string& name, const std::string& what, Index index);
  /// Null if no family has that name.
  const Family* family_named(std::string_view name) const;
  /// The place of a `what` that is no family. Any other name is reported.
  std::optional<Index> index_of(const Node& name, const std::string& what);
  /// The same for `NAME[key]` too, and with `may_be_family` for a family's name alone.
  std::optional<Member> member(const Node& node, const std::string& what,
                               bool may_be_family = false);
  /// The place of the diary that `NAME[keys]` names, if it does.
  std::optional<Index> diary_in(std::string_view text) const;

  /// Makes the expressions that follow belong to this subject. With a flow, they see its
  /// attributes, and may read timetables.
  void speak_of(std::string_view what, const std::string& name, Index flow = none);
  /// Compiles an expression. `key` names its random numbers within the subject.
  Index formula(const Node& node, expression::Want want, const std::string& key);
  /// The same with `compile_place`.
  Index place_formula(const Node& node);
  Index constant_formula(double value, const Location& location);
  /// A stream name for `key` that no other has.
  std::string stream_name(const std::string& key);
  /// Checks that the formula changes only when something happens, so that it can be followed.
  /// `what` names it, and `instead_of_now` is the fix if it reads the clock.
  void watch(Index formula, const std::string& what, const std::string& instead_of_now);

  /// Makes the name an attribute of the flow, and gives its number there. It is declared as `what`.
  Index add_attribute(const Node& name, Index flow, const std::string& what = "attribute");
  /// An attribute that the model cannot name.
  Index add_hidden_attribute(const std::string& purpose, Index flow);
  /// The attribute of that name at this place, or `none`.
  Index attribute_named(std::string_view name) const;
  /// Keeps an attribute that no expression reads from being warned of.
  void count_as_read(Index flow, const std::string& attribute) { read_.emplace(flow, attribute); }
  /// Warns of the attributes that nothing reads. Call it last.
  void warn_of_unread();

  ModelSource& source;
  Diagnostics& diagnostics;
  Plan& plan;
  Origin origin;
  Timetables timetables = Timetables::nowhere;
  bool reads_previous = false;
  std::vector<LoopName> open_loops;
  /// For the names of rows, outside their loops. One that stands for several tables has none.
  std::map<std::string, LoopName, std::less<>> rows;
  std::set<std::pair<Index, Index>> spawns;  ///< Each flow with each that it spawns.

 private:
  struct FamilyPlace {
    std::string what;
    Index index;
  };

  Index add_formula(expression::Expression expression, expression::Want want,
                    const std::string& key);
  const std::vector<Family>& families_of(std::string_view what) const;

  // What names mean in expressions: see readings.cpp.
  std::optional<expression::SlotInfo> find(std::string_view name, const Location& where,
                                           Diagnostics& errors) override;
  std::optional<expression::SlotInfo> find_attribute(std::string_view name);
  void explain_unreadable(std::string_view name, const Location& where, Diagnostics& errors) const;
  std::vector<std::string> names() const override;
  std::vector<std::string> functions() const override { return {"queue", "busy"}; }
  std::optional<expression::SlotInfo> call(std::string_view function, const Node& argument,
                                           Diagnostics& errors) override;
  std::optional<expression::FamilyInfo> family(const expression::Subscript& asked,
                                               Diagnostics& errors) override;
  std::optional<expression::FamilyInfo> find_diary(Index index, const expression::Subscript& asked,
                                                   Diagnostics& errors);
  std::optional<expression::RowInfo> row(std::string_view name) override;
  std::optional<expression::TimetableInfo> timetable(const Node& map, bool is_named,
                                                     Diagnostics& errors) override;
  void note_read(Index flow, const std::string& attribute);

  std::map<std::string, std::map<std::string, Index, std::less<>>> indices_;  // By kind and name.
  std::map<std::string, FamilyPlace, std::less<>> families_;
  std::string owner_;
  std::string subject_;
  Index flow_ = none;
  std::map<std::string, int> streams_;
  std::map<std::pair<Index, std::string>, Location> unread_;
  std::set<std::pair<Index, std::string>> read_;
};

/// One of `words`, as an enumerator of the same position; the first if the key is absent. A
/// parameter may hold the word.
template <class Choice>
Choice read_word(Reader& reader, input::MapReader& map, std::string_view key,
                 const std::vector<std::string>& words) {
  const Node* node = map.optional(key);
  if (node == nullptr) return Choice{};
  return static_cast<Choice>(
      input::read_choice(reader.source.scope.resolve(*node), words, reader.diagnostics)
          .value_or(0));
}

/// Arrivals are read in two passes, since a dated trace sets the clock for all the timetables.
void read_trace_of(Reader& reader, input::MapReader& arrivals, Index flow);
/// With `each`, the rates of the keys make one stream. This gives their sum, and the step that
/// draws an arrival's key, which is to go before the others.
struct KeyedArrivals {
  double rate = 0;
  Node first_step;
};
std::optional<KeyedArrivals> read_keyed_arrivals(Reader& reader, input::MapReader& map,
                                                 const Node& flow_name);
void read_arrivals(Reader& reader, input::MapReader& map, FlowPlan& flow,
                   const std::optional<KeyedArrivals>& keyed);
void read_population(Reader& reader, const Node& size, FlowPlan& flow);

}  // namespace saltus::flow
