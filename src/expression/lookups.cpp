// The computations that look a value up by keys.
#include <array>
#include <cstddef>
#include <memory>
#include <utility>

#include "expression/computations.hpp"
#include "expression/evaluator.hpp"

namespace saltus::expression {
namespace {

class LookupComputation : public Computation {
 public:
  LookupComputation(const Lookup& lookup, std::vector<Operand> keys, std::vector<Operand> formulas)
      : lookup_(lookup), key_count_(keys.size()), formulas_(std::move(formulas)) {
    std::ranges::move(keys, keys_.begin());
  }

 protected:
  using KeyValues = std::array<double, max_keys>;

  [[nodiscard]] const Lookup& lookup() const { return lookup_; }
  [[nodiscard]] double first_key(const Reader& reader) const { return keys_[0](reader); }

  std::span<const double> read_keys(const Reader& reader, KeyValues& values) const {
    for (std::size_t i = 0; i < key_count_; ++i) values[i] = keys_[i](reader);
    return {values.data(), key_count_};
  }

  [[nodiscard]] double value_of(Cell cell, std::span<const double> keys,
                                const Reader& reader) const {
    if (!cell.is_found()) refuse(keys);
    return cell.formula == absent ? cell.value : formulas_[cell.formula](reader);
  }

 private:
  [[noreturn, gnu::noinline]] void refuse(std::span<const double> keys) const {
    const auto [cause, fix] = lookup_.finder->explain(keys, *lookup_.texts);
    throw EvaluationError(Diagnostic{Severity::error, lookup_.location, cause, fix}.summary());
  }

  const Lookup& lookup_;
  std::size_t key_count_;
  std::array<Operand, max_keys> keys_;
  std::vector<Operand> formulas_;
};

class LookupInModel final : public LookupComputation {
 public:
  using LookupComputation::LookupComputation;

  [[gnu::flatten]] double value(const Reader& reader) override {
    KeyValues values;
    return reader.read_by_keys(lookup().slot, read_keys(reader, values));
  }
};

class LookupByFinder final : public LookupComputation {
 public:
  using LookupComputation::LookupComputation;

  [[gnu::flatten]] double value(const Reader& reader) override {
    KeyValues values;
    const std::span<const double> keys = read_keys(reader, values);
    return value_of(lookup().finder->find(keys), keys, reader);
  }
};

class LookupInList final : public LookupComputation {
 public:
  using LookupComputation::LookupComputation;

  [[gnu::flatten]] double value(const Reader& reader) override {
    const double key = first_key(reader);
    return value_of(list_.find(key), {&key, 1}, reader);
  }

 private:
  CellList list_ = *lookup().finder->as_list();
};

}  // namespace

Operand lookup_of(const Lookup& lookup, std::vector<Operand> keys, std::vector<Operand> formulas) {
  if (!lookup.finder)
    return Operand(std::make_unique<LookupInModel>(lookup, std::move(keys), std::move(formulas)));
  if (lookup.finder->as_list())
    return Operand(std::make_unique<LookupInList>(lookup, std::move(keys), std::move(formulas)));
  return Operand(std::make_unique<LookupByFinder>(lookup, std::move(keys), std::move(formulas)));
}

}  // namespace saltus::expression
