#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

#include "serve/json.hpp"
#include "serve/live_model.hpp"

// The parts of a question. Each function throws std::invalid_argument for what it does not expect.
namespace saltus::serve {

/// An object with no keys but these.
class Fields {
 public:
  Fields(const Json& object, std::initializer_list<std::string_view> keys);

  [[nodiscard]] bool has(const char* key) const { return !at(key).is_null(); }
  /// Null if it is absent.
  [[nodiscard]] const Json& at(const char* key) const;
  [[nodiscard]] std::string text(const char* key) const;
  [[nodiscard]] double number(const char* key) const;
  [[nodiscard]] std::uint64_t whole(const char* key, std::uint64_t least, std::uint64_t most) const;
  /// These two are false, or empty, if it is absent.
  [[nodiscard]] bool is_set(const char* key) const;
  [[nodiscard]] const Json& list(const char* key, std::size_t most) const;

 private:
  const Json& object_;
};

const ParameterControl& control_named(const std::string& name, const LiveModel& model);

/// Each value is a number, a list of numbers and nulls, or one of the control's choices. Those that
/// are the base's are left out.
Settings read_settings(const Json& object, const LiveModel& model);

/// These give the overrides their sweeps and their goal, or their sensitivity.
void read_search(const Json& object, const LiveModel& model, Overrides& overrides);
void read_sensitivity(const Json& object, const LiveModel& model, Overrides& overrides);

}  // namespace saltus::serve
