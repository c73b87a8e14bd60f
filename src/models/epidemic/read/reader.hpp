#pragma once

#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "experiment/model_file/model_source.hpp"
#include "models/epidemic/plan.hpp"

namespace saltus::epidemic {

/// Checks one scenario of an epidemic model. Null if errors have been reported.
std::unique_ptr<const Plan> read_plan(ModelSource& source);

/// What the readers of a model's parts share: the plan so far, and what its names mean.
class Reader {
 public:
  Reader(ModelSource& model_source, Plan& new_plan);

  /// Declares the keys of the map under a required top-level key, each as the next `what`.
  std::span<const Entry> declare_all(const std::string& key, const std::string& what);
  /// Gives a name that the file does not declare its number as the next `what`.
  Index add_name(const std::string& name, const std::string& what);
  [[nodiscard]] std::optional<Index> find(std::string_view name, const std::string& what) const;
  /// The number of a `what`, such as a "place". Any other name is reported.
  std::optional<Index> index_of(const Node& name, const std::string& what);
  /// The same for one name or a list of them, without those that are reported.
  std::vector<Index> indices_of(const Node& names, const std::string& what);

  /// An expression that is not negative, and may be random.
  Formula formula(const Node& node, expression::Want want, std::string stream);
  /// The longest value that a duration is to have: it is cut at `max_days`, and reported if that
  /// would often matter.
  double bound(const Formula& duration, double max_days, std::string_view what);

  /// A value, or each of a list of them.
  [[nodiscard]] std::vector<Node> one_or_more(const Node& node) const;

  ModelSource& source;
  expression::Scope scope;
  Diagnostics& diagnostics;
  Plan& plan;

 private:
  std::map<std::string, std::map<std::string, Index, std::less<>>> indices_;  // By kind and name.
};

/// "Mon-Fri 09:00-17:00", "22:00-06:00", "Sat,Sun", or a list of such. Empty after an error.
std::vector<Stretch> read_hours(Reader& reader, const Node& node);
/// Reports days that YAML has split off the map's `hours`, as in {hours: Mon,Thu 18:00-20:00}.
void report_split_days(Reader& reader, input::MapReader& map);
/// Where two of the stretches overlap, if any do: "Tue 09:00".
std::optional<std::string> find_overlap(const Plan& plan, std::vector<Stretch> stretches);

/// Seconds since 1970, for a date that can be read in only one way, and perhaps a time.
std::optional<double> parse_plain_date(std::string_view text);

void read_place(Reader& reader, const Entry& entry);
void read_roles(Reader& reader, std::span<const Entry> entries);
/// Works out the routines from the roles and the staff, and checks that they can be kept.
void make_routines(Reader& reader);

void read_states(Reader& reader, std::span<const Entry> entries);
/// Works out what each state leads to, and whether a run can end. It needs the policies.
void study_disease(Reader& reader);

/// A policy's `when` or `until`, if it has one.
std::optional<expression::Expression> read_condition(Reader& reader, const Node* node);
/// For the `when` of a policy with no `until`: in `now >= 10 and now < 30`, day 30 ends nothing.
void warn_of_deadline(Reader& reader, const expression::Expression& when);
void read_policies(Reader& reader, const Node& node);
void read_observed(Reader& reader, const Node& node);

}  // namespace saltus::epidemic
