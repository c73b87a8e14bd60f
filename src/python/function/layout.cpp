#include "python/function/layout.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <type_traits>

#include "experiment/cluster/cluster.hpp"
#include "experiment/journal/packing.hpp"

namespace saltus::python {
namespace {

/// Each new item goes before the first that follows it in `others` and is known, or else last.
/// `meet` is given each pair of one key.
template <class Item, class Key, class Meet>
void join_by(std::vector<Item>& own, const std::vector<Item>& others, Key key, Meet meet) {
  std::map<std::string, std::size_t> places;
  for (std::size_t place = 0; place < own.size(); ++place)
    places.emplace(std::invoke(key, own[place]), place);
  std::vector<std::vector<Item>> before(own.size());
  std::vector<Item> pending;
  for (const Item& other : others) {
    const auto known = places.find(std::invoke(key, other));
    if (known == places.end()) {
      pending.push_back(other);
      continue;
    }
    meet(own[known->second], other);
    before[known->second] = std::exchange(pending, {});
  }
  std::vector<Item> joined;
  for (std::size_t place = 0; place < own.size(); ++place) {
    joined.insert(joined.end(), before[place].begin(), before[place].end());
    joined.push_back(std::move(own[place]));
  }
  joined.insert(joined.end(), pending.begin(), pending.end());
  own = std::move(joined);
}

constexpr auto keep_first = [](const auto& /*own*/, const auto& /*other*/) {};

/// Lists the fields once, for both directions. `Fields` is called with each plain one, and gives
/// the size that each list must have.
template <class Fields>
void visit_layout(Layout& layout, std::vector<std::string>& weighted, Fields fields) {
  const auto each = [&](auto& items, auto visit) {
    items.resize(fields.size(items.size()));
    for (auto& item : items) visit(item);
  };
  const auto all = [&](auto&... values) { (fields(values), ...); };
  each(layout.metrics, [&](Metric& one) {
    all(one.name, one.group, one.label, one.quantity, one.better, one.shown, one.steady_average,
        one.unit, one.always_zero);
  });
  each(weighted, all);
  each(layout.quantiles, [&](Layout::Quantiles& quantiles) {
    each(quantiles, [&](auto& one) { all(one.first, one.second); });
  });
  each(layout.charts.headlines, all);
  each(layout.charts.series, [&](SeriesPlan& one) {
    all(one.name, one.group, one.chart, one.label, one.kind, one.quantity, one.limit, one.step,
        one.cycle);
  });
  each(layout.charts.spreads, [&](SpreadPlan& one) {
    all(one.name, one.group, one.label, one.quantity, one.whole, one.target);
  });
  each(layout.charts.rankings, [&](Ranking& ranking) {
    all(ranking.title, ranking.leader);
    each(ranking.entries, [&](Ranking::Entry& entry) {
      all(entry.label);
      each(entry.metrics, all);
    });
  });
}

struct FieldPacker {
  [[nodiscard]] std::size_t size(std::size_t count) const {
    pack_word(bytes, count);
    return count;
  }

  template <class Field>
  void operator()(const Field& field) const {
    if constexpr (std::is_same_v<Field, std::string>) {
      pack_text(bytes, field);
    } else if constexpr (std::is_assignable_v<Field&, double> && !std::is_same_v<Field, bool>) {
      pack_number(bytes, field);
    } else {
      pack_word(bytes, static_cast<std::uint64_t>(field));
    }
  }

  std::string& bytes;
};

struct FieldUnpacker {
  [[nodiscard]] std::size_t size(std::size_t /*count*/) const { return from.count(8); }

  template <class Field>
  void operator()(Field& field) const {
    if constexpr (std::is_same_v<Field, std::string>) {
      field = from.text();
    } else if constexpr (std::is_assignable_v<Field&, double> && !std::is_same_v<Field, bool>) {
      if (const double number = from.number(); !std::isnan(number)) field = number;
    } else {
      field = static_cast<Field>(from.word());
    }
  }

  Unpacker& from;
};

}  // namespace

bool covers(const Metric& known, const Metric& given) {
  return (known.quantity == given.quantity || known.quantity == Quantity::number) &&
         (given.always_zero || !known.always_zero);
}

void Layout::join(const Layout& other) {
  if (metrics.empty()) charts.headlines = other.charts.headlines;
  join_by(metrics, other.metrics, &Metric::name, [](Metric& own, const Metric& given) {
    if (own.quantity != given.quantity) own.quantity = Quantity::number;
    own.always_zero = own.always_zero && given.always_zero;
  });
  weighted.insert(other.weighted.begin(), other.weighted.end());
  join_by(
      quantiles, other.quantiles, [](const Quantiles& one) { return one.at(0).first; }, keep_first);
  join_by(charts.series, other.charts.series, &SeriesPlan::name, keep_first);
  join_by(charts.spreads, other.charts.spreads, &SpreadPlan::name, keep_first);
  join_by(charts.rankings, other.charts.rankings, &Ranking::title,
          [](Ranking& own, const Ranking& given) {
            join_by(own.entries, given.entries, &Ranking::Entry::label, keep_first);
          });
}

std::string pack_layout(const Layout& layout) {
  std::string bytes;
  Layout copy = layout;
  std::vector<std::string> weighted(layout.weighted.begin(), layout.weighted.end());
  visit_layout(copy, weighted, FieldPacker{bytes});
  return bytes;
}

Layout unpack_layout(std::string_view bytes) {
  Unpacker from(bytes);
  Layout layout;
  std::vector<std::string> weighted;
  visit_layout(layout, weighted, FieldUnpacker{from});
  if (!from.ended_well()) throw cluster::Fault("the list of metrics was damaged on its way");
  layout.weighted.insert(weighted.begin(), weighted.end());
  return layout;
}

}  // namespace saltus::python
