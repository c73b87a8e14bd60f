#pragma once

#include <bit>
#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostics.hpp"
#include "base/node.hpp"
#include "base/units.hpp"
#include "expression/keys.hpp"
#include "expression/names.hpp"

namespace saltus {
class Files;
}

namespace saltus::expression {

/// Stands for a value that is known only at run time. Its meaning is the model kind's own.
using Slot = std::uint32_t;

/// What a value is, as far as can be told before the run.
enum class ValueType {
  unknown,  ///< Anything, such as an attribute.
  number,   ///< A plain number, which also serves as a time or a rate in the model's unit.
  time,
  rate,
  text,
};

struct SlotInfo {
  Slot slot = 0;
  ValueType type = ValueType::unknown;
};

class Finder;
struct Table;

/// A name with keys in brackets, as it is used.
struct Subscript {
  std::string_view name;
  std::string_view function;  ///< As in `queue(teller[2])`, or empty.
  bool is_place = false;      ///< It is the member that is wanted, and not its value.
  std::size_t key_count = 0;
  Location where;
};

struct FamilyInfo {
  /// It is read with one key, the member's position; or, if there are no `members`, with the keys
  /// as they are.
  Slot slot = 0;
  ValueType type = ValueType::unknown;
  std::shared_ptr<const Finder> members;
  Slot first = 0;  ///< That of the first member. The others follow it.
};

/// The name of a loop's present row.
struct RowInfo {
  Slot slot = 0;  ///< It holds the row's number.
  const Table* table = nullptr;
  std::size_t keys_given = 0;  ///< By which the loop picked its rows.
};

struct TimetableInfo {
  Slot slot = 0;  ///< It holds the position of the value that is in force.
  std::vector<Node> values;
};

/// A model kind's run-time values. Parameters are looked up first, and never reach this.
class Slots {
 public:
  virtual ~Slots() = default;

  /// The slot for a name such as `now`, an attribute or `agent.wait.mean`, or nothing if there is
  /// none. The compiler reports that, with "did you mean" from `names()`, unless this has itself
  /// reported a better error. `where` is the use, to remember for "read but never set".
  virtual std::optional<SlotInfo> find(std::string_view name, const Location& where,
                                       Diagnostics& diagnostics) = 0;
  [[nodiscard]] virtual std::vector<std::string> names() const = 0;

  /// Whether they are what a run has measured, and not the state of one that is under way.
  [[nodiscard]] virtual bool are_metrics() const { return false; }

  /// The time that a quoted text such as "2024-01-31" stands for, when it is compared with a time.
  [[nodiscard]] virtual std::optional<double> time_of(std::string_view /*text*/) const {
    return std::nullopt;
  }

  /// The functions of a name that this kind offers, such as "queue" and "busy".
  [[nodiscard]] virtual std::vector<std::string> functions() const { return {}; }
  /// The slot for `function(argument)`, where `function` is one of `functions()`. If there is none,
  /// this reports why (`Names::expect` does it well).
  virtual std::optional<SlotInfo> call(std::string_view function, const Node& argument,
                                       Diagnostics& diagnostics);

  /// As `find`, for a name with keys that is no table.
  virtual std::optional<FamilyInfo> family(const Subscript& /*asked*/,
                                           Diagnostics& /*diagnostics*/) {
    return std::nullopt;
  }
  /// For the `op` of `op.work`.
  virtual std::optional<RowInfo> row(std::string_view /*name*/) { return std::nullopt; }
  /// For a map that a parameter holds (`is_named`), or that is the whole expression. Nothing, and
  /// no error, if a timetable has no place here.
  virtual std::optional<TimetableInfo> timetable(const Node& /*map*/, bool /*is_named*/,
                                                 Diagnostics& /*diagnostics*/) {
    return std::nullopt;
  }
};

/// The sign and exponent of the doubles from -2^1000 to -2^1001. Their 52 other bits hold a hash.
inline constexpr std::uint64_t text_code_prefix = 0x800 + 1023 + 1000;

/// The number that stands for a text at run time. Equal texts have equal codes. All codes are
/// hugely negative, so a text is never equal to an ordinary number, nor a valid duration.
double text_code(std::string_view text);
inline bool is_text_code(double value) {
  return std::bit_cast<std::uint64_t>(value) >> 52U == text_code_prefix;
}

struct Empirical;
class ObservedInputs;

/// What the reader of a key can add to the compiler's messages on that key's value. Each is a fix,
/// and may be empty.
struct Advice {
  std::string if_it_varies;     ///< It reads the clock or the model's state, and may not.
  std::string if_timetable;     ///< It is a timetable, and may not be.
  std::string if_wrong_nature;  ///< It is a condition where an amount is wanted, or the reverse.
};

/// A name that an expression could not read. It may yet turn out to be declared.
struct UnknownName {
  std::string name;
  Diagnostic error;
  std::string advice;     ///< For a value that varies.
  bool is_fixed = false;  ///< Whether only numbers and parameters can stand there.
};

/// What names mean in the expressions of one scenario. Copies share parameters and texts.
/// It is needed only while compiling, on one thread: an Expression does not refer to it.
class Scope {
 public:
  /// Reads the column that the arguments of `empirical(...)`, as a map, ask for.
  using EmpiricalReader = std::optional<Empirical> (*)(const Node&, const Scope&, Diagnostics&);

  /// `files` must outlive the scope. `input::make_scope` supplies the reader of tables.
  Scope(TimeUnit time_unit, Files& files, EmpiricalReader empirical_reader);

  /// Defines a parameter, or gives it a new value. The value is compiled at each use, in the scope
  /// of that use, so it may hold distributions, other parameters in any order, and run-time names.
  void define(const std::string& name, Node value);

  void define_table(std::shared_ptr<Table> table) const;
  /// Null if there is none of that name.
  [[nodiscard]] Table* table(std::string_view name) const;
  [[nodiscard]] std::vector<std::string> table_names() const;

  /// This scope with run-time values too. `slots` must outlive the result.
  [[nodiscard]] Scope with(Slots& slots) const;

  /// If `node` is just a parameter's name, that parameter's value; otherwise `node`. This lets a
  /// parameter hold a timetable, a list, a file's name or a word such as `unlimited` or `lifo`.
  /// The value knows that it is used at `node`, and its parts live as long as the scope.
  [[nodiscard]] Node resolve(const Node& node) const;

  /// The parameter's value, or null. This counts as a use of it.
  [[nodiscard]] const Node* parameter(std::string_view name) const;
  /// The words in a value, in the parameters that it names, and so on.
  [[nodiscard]] std::set<std::string> words_behind(const Node& node) const;
  [[nodiscard]] std::vector<std::string> parameter_names() const;
  [[nodiscard]] std::vector<std::string> unused_parameters() const;

  /// Notes that a text can occur as a value, and returns its code.
  double intern(std::string_view text) const;  // NOLINT(modernize-use-nodiscard)
  /// The same for a key as it is written, which may be a number.
  double intern_key(std::string_view written) const;  // NOLINT(modernize-use-nodiscard)
  /// Notes that something is compared with this text, which `finish` checks.
  void note_comparison(std::string_view text, const Location& where) const;
  /// The texts that can occur as values. With `text_code`, this turns codes back into words.
  [[nodiscard]] std::vector<std::string> texts() const;
  /// The same, and those that are yet to come.
  [[nodiscard]] std::shared_ptr<const Texts> shared_texts() const;
  /// The key that a `Binding` has given this name.
  [[nodiscard]] std::optional<double> bound_key(std::string_view name) const;

  /// Notes a name that has been reported as unknown, which `finish` looks up again.
  void note_unknown(UnknownName unknown) const;
  /// That of the innermost `Advising`, or none.
  [[nodiscard]] const Advice& advice() const;

  /// Call when the whole model has been compiled. Says what each unknown name is, if it is among
  /// `names` after all; reports faults in parameters that nothing used; and warns of comparisons
  /// with a text that never occurs (`kind == "Truck"` for "truck").
  void finish(Diagnostics& diagnostics, const Names& names = {}) const;

  std::optional<Empirical> read_empirical(const Node& arguments, Diagnostics& diagnostics) const;

  /// The inputs compiled so far that rest on observations.
  [[nodiscard]] ObservedInputs& observed_inputs() const;

  [[nodiscard]] TimeUnit time_unit() const;
  [[nodiscard]] Files& files() const;
  /// Null if there are no run-time values.
  [[nodiscard]] Slots* slots() const { return slots_; }

 private:
  friend class Advising;
  friend class Binding;
  struct Shared;

  void check_unused_parameters(const Names& names, Diagnostics& diagnostics) const;

  std::shared_ptr<Shared> shared_;
  Slots* slots_ = nullptr;
};

/// While this lives, the advice holds for all that is compiled in the scope and its copies.
class Advising {
 public:
  Advising(Scope scope, Advice advice);
  ~Advising();
  Advising(const Advising&) = delete;
  Advising& operator=(const Advising&) = delete;

 private:
  Scope scope_;
  Advice outer_;
};

/// While this lives, the name is a parameter that holds a member's key, which is `written` so. The
/// name must be no other parameter's.
class Binding {
 public:
  Binding(Scope scope, const Node& name, double key, std::string written);
  ~Binding();
  Binding(const Binding&) = delete;
  Binding& operator=(const Binding&) = delete;

 private:
  Scope scope_;
  std::string name_;
};

}  // namespace saltus::expression
