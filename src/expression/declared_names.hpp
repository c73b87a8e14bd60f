#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "expression/names.hpp"
#include "expression/scope.hpp"

// What can be said of the names in expressions only once the whole model has been read.
namespace saltus::expression {

/// If the name is a declared one, rewords its error to say what it is and why it cannot be read.
void explain(const UnknownName& unknown, const Names& names, Diagnostics& diagnostics);

/// Lets an expression read all that some place in the model could: for one that is used nowhere.
class DeclaredSlots final : public Slots {
 public:
  explicit DeclaredSlots(const Names& names) : names_(&names) {}

  std::optional<SlotInfo> find(std::string_view name, const Location& where,
                               Diagnostics& diagnostics) override;
  [[nodiscard]] std::vector<std::string> names() const override { return {}; }
  [[nodiscard]] std::vector<std::string> functions() const override { return {"queue", "busy"}; }
  std::optional<SlotInfo> call(std::string_view function, const Node& argument,
                               Diagnostics& diagnostics) override;
  std::optional<FamilyInfo> family(const Subscript& asked, Diagnostics& diagnostics) override;

 private:
  const Names* names_;
};

}  // namespace saltus::expression
