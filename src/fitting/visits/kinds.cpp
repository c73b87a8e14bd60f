#include "fitting/visits/kinds.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "base/text.hpp"
#include "random/special.hpp"

namespace saltus::fitting {
namespace {

constexpr std::size_t max_kinds = 12;
constexpr std::size_t least_of_a_kind = 10;
constexpr std::size_t max_examined = 200'000;

/// How often one kind was served while another had waited longer, and how often it could have been.
struct Passing {
  double passed = 0;
  double chances = 0;

  [[nodiscard]] double share() const { return chances > 0 ? passed / chances : 0; }
};

/// For each kind and each other.
std::vector<std::vector<Passing>> count_passing(Visits visits, std::size_t kinds, double step) {
  std::vector<std::vector<const Visit*>> lines(kinds);
  std::vector<const Visit*> starts;
  for (const Visit& visit : visits) {
    if (visit.fate == Fate::gone) continue;
    if (visit.start > visit.arrival) lines[visit.kind].push_back(&visit);
    if (visit.is_served()) starts.push_back(&visit);
  }
  std::ranges::stable_sort(starts, {}, &Visit::start);
  std::vector<std::vector<Passing>> passing(kinds, std::vector<Passing>(kinds));
  std::vector<std::size_t> heads(kinds);
  for (const Visit* chosen : starts) {
    for (std::size_t kind = 0; kind < kinds; ++kind) {
      std::size_t& head = heads[kind];
      while (head < lines[kind].size() && lines[kind][head]->start <= chosen->start + 2 * step)
        ++head;
      if (head == lines[kind].size() || lines[kind][head]->arrival >= chosen->start) continue;
      const double lead = chosen->arrival - lines[kind][head]->arrival;
      if (lead > 0) ++passing[chosen->kind][kind].passed;
      if (lead != 0)
        ++(lead > 0 ? passing[chosen->kind][kind] : passing[kind][chosen->kind]).chances;
    }
  }
  return passing;
}

/// The z of the difference, if it is large and no chance; otherwise 0.
double evidence_of_priority(const Passing& ahead, const Passing& behind) {
  const double gap = ahead.share() - behind.share();
  const double pooled = (ahead.passed + behind.passed + 1) / (ahead.chances + behind.chances + 2);
  if (ahead.chances < 5 || behind.chances < 1 || gap < 0.3) return 0;
  const double z =
      gap / std::sqrt(pooled * (1 - pooled) * (1 / ahead.chances + 1 / behind.chances));
  return z > 3.5 ? z : 0;
}

/// The commonest labels come first, and the rare ones share the last kind; or the first, if
/// even together they are too few.
std::vector<std::string> assign_kinds(const std::vector<const Labels*>& columns,
                                      std::span<const std::uint32_t> rows,
                                      std::span<Visit> visits) {
  using Key = std::pair<std::int32_t, std::int32_t>;
  const auto key_of = [&](std::size_t i) {
    return Key(columns.front()->rows[rows[i]], columns.back()->rows[rows[i]]);
  };
  std::map<Key, std::size_t> places;
  for (std::size_t i = 0; i < visits.size(); ++i) ++places[key_of(i)];
  std::vector<std::pair<Key, std::size_t>> counts(places.begin(), places.end());
  std::ranges::stable_sort(counts, std::greater(), [](const auto& each) { return each.second; });
  std::vector<std::string> labels;
  std::size_t rare = 0;
  for (const auto& [key, count] : counts) {
    places[key] = labels.size();
    const bool is_full = labels.size() + 1 >= max_kinds && counts.size() > max_kinds;
    if (is_full || (count < least_of_a_kind && !labels.empty())) {
      rare += count;
      continue;
    }
    labels.push_back(columns.front()->texts[static_cast<std::size_t>(key.first)]);
    if (columns.size() > 1)
      labels.back() += " " + columns.back()->texts[static_cast<std::size_t>(key.second)];
  }
  if (rare >= least_of_a_kind) labels.emplace_back("other");
  for (auto& [key, place] : places) place %= labels.size();
  for (std::size_t i = 0; i < visits.size(); ++i)
    visits[i].kind = static_cast<std::uint8_t>(places[key_of(i)]);
  return labels;
}

/// A label that is filled in only on serving tells nothing of an arrival.
bool is_known_on_arrival(Visits visits, std::size_t kinds) {
  std::vector<double> balance(kinds);
  for (const Visit& visit : visits) balance[visit.kind] += visit.is_served() ? 19 : -1;
  return std::ranges::all_of(balance, [](double each) { return each > -10; });
}

}  // namespace

Precedence find_precedence(Visits visits, std::size_t kinds, double step) {
  const auto passing =
      count_passing(visits.first(std::min(visits.size(), max_examined)), kinds, step);
  Precedence order{std::vector<int>(kinds, 1)};
  Passing own;
  std::vector<std::pair<std::size_t, std::size_t>> precedes;
  for (std::size_t a = 0; a < kinds; ++a) {
    own = {own.passed + passing[a][a].passed, own.chances + passing[a][a].chances};
    for (std::size_t b = 0; b < kinds; ++b) {
      const double z = evidence_of_priority(passing[a][b], passing[b][a]);
      order.evidence = std::max(order.evidence, z);
      if (z > 0) precedes.emplace_back(a, b);
    }
  }
  for (std::size_t round = 1; round < kinds; ++round) {
    for (const auto& [a, b] : precedes)
      order.priorities[b] = std::max(order.priorities[b], order.priorities[a] + 1);
  }
  order.out_of_turn = own.chances >= 30 ? own.share() : 0;
  return order;
}

double service_explained(Visits visits, std::size_t kinds) {
  std::vector<double> counts(kinds);
  std::vector<double> sums(kinds);
  double squares = 0;
  for (const Visit& visit : visits) {
    if (!visit.is_served()) continue;
    ++counts[visit.kind];
    sums[visit.kind] += visit.service;
    squares += visit.service * visit.service;
  }
  const double count = std::accumulate(counts.begin(), counts.end(), 0.0);
  const double mean = std::accumulate(sums.begin(), sums.end(), 0.0) / count;
  double between = 0;
  for (std::size_t kind = 0; kind < kinds; ++kind)
    between +=
        counts[kind] > 0 ? counts[kind] * portable::square(sums[kind] / counts[kind] - mean) : 0;
  const double total = squares - count * mean * mean;
  if (kinds < 2 || !(total > 0) || between < count * portable::square(0.03 * mean)) return 0;
  const double p_value =
      stats::chi_squared_p_value(count * between / total, static_cast<double>(kinds - 1));
  return p_value < 0.001 ? between / total : 0;
}

void choose_kinds(const DataSource& source, const std::vector<Labels>& columns,
                  std::span<const std::uint32_t> rows, VisitLog& log) {
  std::pair<double, const Labels*> for_order;
  std::pair<double, const Labels*> for_service;
  const auto sample = std::span(log.visits).first(std::min(log.visits.size(), max_examined));
  for (const Labels& column : columns) {
    const std::size_t kinds = assign_kinds({&column}, rows, sample).size();
    if (!is_known_on_arrival(sample, kinds)) continue;
    const double evidence = find_precedence(sample, kinds, log.step).evidence;
    if (evidence > for_order.first) for_order = {evidence, &column};
    const double explained = service_explained(sample, kinds);
    if (explained > for_service.first) for_service = {explained, &column};
  }
  std::vector<const Labels*> chosen;
  if (for_order.second != nullptr) chosen.push_back(for_order.second);
  if (for_service.second != nullptr && for_service.second != for_order.second &&
      (chosen.empty() || chosen[0]->texts.size() * for_service.second->texts.size() <= max_kinds))
    chosen.push_back(for_service.second);
  const bool is_asked =
      source.option("kind") || (source.option("priority") && !is_turned_off(source, "priority"));
  if (is_asked && !columns.empty() && chosen.size() != 1)
    chosen = {chosen.empty() ? columns.data() : chosen[0]};
  std::vector<std::string> names;
  if (chosen.empty()) {
    for (Visit& visit : sample) visit.kind = 0;
    log.kinds = {""};
    for (const Labels& column : columns) names.push_back(quote(column.column));
    if (names.empty()) return;
    log.guesses.push_back({"kinds",
                           "All are taken as one kind: " + list_words(names) +
                               " makes no plain difference to the service, or to who goes first.",
                           "--kind"});
    return;
  }
  log.kinds = assign_kinds(chosen, rows, log.visits);
  for (const Labels* column : chosen) names.push_back(quote(column->column));
  log.kind_column = list_words(names, "and");
}

}  // namespace saltus::fitting
