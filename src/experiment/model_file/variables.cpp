#include "experiment/model_file/variables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "base/text.hpp"
#include "experiment/limits.hpp"
#include "experiment/model_file/variants.hpp"
#include "expression/expression.hpp"

namespace saltus {
namespace {

std::optional<double> number_in(const std::string& text, const expression::Scope& scope) {
  Diagnostics ignored;
  return expression::compile(Node::argument("--vary", text), scope, ignored,
                             expression::Want::quantity)
      .constant();
}

/// The places of a list's values, from the least. Empty unless all are numbers.
std::vector<std::size_t> order_of(const std::vector<std::string>& list,
                                  const expression::Scope& scope) {
  std::vector<double> numbers;
  for (const std::string& text : list) {
    const auto number = number_in(text, scope);
    if (!number) return {};
    numbers.push_back(*number);
  }
  std::vector<std::size_t> order(list.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t place) { return numbers[place]; });
  return order;
}

/// The coordinate of the value that is nearest to the model's own, or else the middle one.
std::int64_t start_at(const Node& own, const SweptValues& values,
                      const std::vector<std::size_t>& order, const expression::Scope& scope) {
  const auto count = static_cast<std::int64_t>(values.count);
  if (!values.list.empty() && order.empty()) {
    return (std::ranges::find(values.list, own.text()) - values.list.begin()) % count;
  }
  const auto number = own.is_scalar() ? number_in(own.text(), scope) : std::nullopt;
  if (!number) return count / 2;
  const auto gap = [&](std::size_t place) {
    return number_in(values.text(place), scope).value_or(0) - *number;
  };
  if (!order.empty()) {
    return std::ranges::min_element(order, {},
                                    [&](std::size_t place) { return std::abs(gap(place)); }) -
           order.begin();
  }
  const double width = gap(values.count - 1) - gap(0);
  const double share = width == 0 ? 0 : std::clamp(-gap(0) / width, 0.0, 1.0);
  return std::llround(share * static_cast<double>(count - 1));
}

}  // namespace

Variables::Variables(std::span<const std::string> flags, const expression::Scope& scope,
                     const expression::Scope& ends) {
  Diagnostics diagnostics;
  std::vector<Entry> entries;
  for (const std::string& flag : flags) {
    const auto entry = split_assignment("--vary", flag, "NAME=VALUES", diagnostics);
    if (!entry) continue;
    entries.push_back(*entry);
    const std::string name(without_each(entry->key.text()));
    if (std::ranges::count(names_, name) > 0) {
      diagnostics.error(entry->key.location(), quote(name) + " is given twice");
    }
    names_.push_back(name);
  }
  for (const Entry& entry : entries) add(entry, scope, ends, diagnostics);
  const auto free =
      std::ranges::count_if(dimensions_, [](const auto& one) { return one.count > 1; });
  if (static_cast<std::uint64_t>(free) > limits::variables) {
    diagnostics.error(
        entries.back().key.location(),
        fmt::format("this makes {} variables, and the limit is {}", free, limits::variables),
        "search one part at a time, or let one parameter stand for several entries");
  }
  diagnostics.throw_if_errors();
}

void Variables::add(const Entry& flag, const expression::Scope& scope,
                    const expression::Scope& ends, Diagnostics& diagnostics) {
  auto values = read_varied(flag.value, ends, diagnostics);
  if (!values) return;
  Flag& added = flags_.emplace_back(Flag{std::string(without_each(flag.key.text())), *values});
  added.order = order_of(values->list, scope);
  search::Dimension dimension{static_cast<std::int64_t>(values->count),
                              values->list.empty() || !added.order.empty()};
  if (values->count == 1 && values->highest > values->lowest) {
    warnings_.push_back(
        {"one_value", added.name,
         fmt::format("Only {} is tried for {}, as the step is longer than the range. Give a step, "
                     "or write FROM..TO for every number between.",
                     values->text(0), added.name)});
  }
  const Node name = Node::scalar(added.name, flag.key.location());
  if (added.name != flag.key.text()) {
    added.entries = entries_of(name, scope, diagnostics);
    free_entries(added, dimension, scope);
    return;
  }
  const Node own = scope.resolve(name);
  dimension.start = start_at(own, added.values, added.order, scope);
  dimensions_.push_back(dimension);
  if (!own.is_map() || !dimension.is_ordered) return;
  warnings_.push_back(
      {"timetable_replaced", added.name,
       fmt::format("Each candidate has one value of {0} in place of the whole timetable. To vary "
                   "each entry by itself, write --vary {0}{1}={2}.",
                   added.name, each_suffix, flag.value.text())});
}

/// A time at which the timetable is closed stays so, unless 0 is among the values.
void Variables::free_entries(Flag& flag, const search::Dimension& dimension,
                             const expression::Scope& scope) {
  const auto is_zero = [&](const std::string& text) { return number_in(text, scope) == 0.0; };
  const auto is_open = [&](const WrittenEntry& entry) {
    return entry.key != "repeat" && !is_zero(entry.value.text());
  };
  const bool frees_zeros = std::ranges::none_of(flag.entries, is_open) ||
                           std::ranges::any_of(flag.values.list, is_zero) ||
                           is_zero(flag.values.text(0)) ||
                           is_zero(flag.values.text(flag.values.count - 1));
  for (WrittenEntry& entry : flag.entries) {
    if (entry.key == "repeat" || !(is_open(entry) || frees_zeros)) continue;
    const std::set<std::string> words = scope.words_behind(entry.value);
    if (std::ranges::any_of(names_, [&](const auto& name) { return words.contains(name); }))
      continue;
    dimensions_.push_back(dimension);
    dimensions_.back().start = start_at(entry.value, flag.values, flag.order, scope);
    entry.value = Node();
  }
}

double Variables::count() const {
  const auto is_continuous = [](const Flag& flag) { return flag.values.is_continuous; };
  if (std::ranges::any_of(flags_, is_continuous)) return std::numeric_limits<double>::infinity();
  double product = 1;
  for (const search::Dimension& dimension : dimensions_) {
    product *= static_cast<double>(dimension.count);
  }
  return product;
}

std::vector<std::string> Variables::settings(const search::Point& point) const {
  return settings(point, false);
}

std::vector<std::string> Variables::settings(const search::Point& point, bool as_typed) const {
  std::vector<std::string> all;
  auto coordinate = point.begin();
  for (const Flag& flag : flags_) {
    const auto next_value = [&] {
      const auto place = static_cast<std::size_t>(*coordinate++);
      return flag.values.text(as_typed || flag.order.empty() ? place : flag.order[place]);
    };
    std::string inside;
    for (const auto& [key, value] : flag.entries) {
      inside += (inside.empty() ? "" : ", ") + key + (key.empty() ? "" : ": ");
      inside += value.is_null() ? next_value() : value.text();
    }
    if (flag.entries.empty()) {
      all.push_back(flag.name + "=" + next_value());
    } else {
      all.push_back(flag.name +
                    (flag.entries[0].key.empty() ? "=[" + inside + "]" : "={" + inside + "}"));
    }
  }
  return all;
}

search::Point Variables::nudged(search::Point point) const {
  std::size_t place = 0;
  for (const Flag& flag : flags_) {
    const auto is_free = [](const WrittenEntry& entry) { return entry.value.is_null(); };
    auto count = flag.entries.empty() ? 1 : std::ranges::count_if(flag.entries, is_free);
    for (; count > 0; --count, ++place) {
      if (flag.values.is_continuous) point[place] += point[place] > 0 ? -1 : 1;
    }
  }
  return point;
}

std::vector<std::vector<std::string>> Variables::grid() const {
  std::vector<std::vector<std::string>> all;
  search::Point point(dimensions_.size());
  for (;;) {
    all.push_back(settings(point, true));
    std::size_t place = point.size();
    while (place > 0 && ++point[place - 1] == dimensions_[place - 1].count) point[--place] = 0;
    if (place == 0) return all;
  }
}

}  // namespace saltus
