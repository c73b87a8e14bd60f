#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "fitting/header_words.hpp"
#include "fitting/visits/log_rows.hpp"

namespace saltus::fitting {
namespace {

/// Those of the labels that `--gave-up` lists.
std::vector<bool> listed_labels(const Node& given, const Labels& outcome) {
  if (outcome.rows.empty())
    throw InputError(given.location(), "no column of outcomes was found", "name it with --outcome");
  std::vector<bool> listed(outcome.texts.size());
  for (const std::string& word : split_list(given.text())) {
    bool is_known = false;
    for (std::size_t label = 0; label < listed.size(); ++label) {
      if (fold(outcome.texts[label]) == fold(word)) listed[label] = is_known = true;
    }
    if (!is_known) {
      throw InputError(given.location(),
                       fmt::format("{} never holds {}", quote(outcome.column), quote(word)),
                       suggest(word, outcome.texts));
    }
  }
  return listed;
}

/// Those whose rows have no service, in whatever language, and those that plainly say so.
std::vector<bool> unserved_labels(const LogRows& rows) {
  const Labels& outcome = rows.outcome;
  std::vector<double> balance(outcome.texts.size());
  for (std::size_t row = 0; row < outcome.rows.size(); ++row)
    balance[static_cast<std::size_t>(outcome.rows[row])] += rows.service[row] > 0 ? -4 : 1;
  std::vector<bool> unserved(balance.size());
  for (std::size_t label = 0; label < balance.size(); ++label) unserved[label] = balance[label] > 0;
  if (std::ranges::count(unserved, true) > 0) return unserved;
  for (std::size_t label = 0; label < balance.size(); ++label) {
    const std::string& text = outcome.texts[label];
    unserved[label] =
        mentions(text, {"abandon*", "reneg*", "lwbs", "unanswered", "missed", "gave"}) &&
        !mentions(text, {"not", "no", "non"});
  }
  return unserved;
}

bool mark_by_outcome(DataSource& source, LogRows& rows, std::vector<Fate>& fates) {
  const std::optional<Node> given = source.option("gave-up");
  const Labels& outcome = rows.outcome;
  const std::vector<bool> unserved = given ? listed_labels(*given, outcome) : unserved_labels(rows);
  std::vector<std::string> words;
  std::vector<Fate> meanings(unserved.size(), Fate::served);
  for (std::size_t label = 0; label < unserved.size(); ++label) {
    if (!unserved[label]) continue;
    words.push_back(quote(outcome.texts[label]));
    // One who is called in vain left at some time before that.
    meanings[label] =
        mentions(outcome.texts[label], {"show", "noshow"}) ? Fate::gone : Fate::gave_up;
  }
  if (words.empty()) return false;
  for (std::size_t row = 0; row < fates.size(); ++row)
    fates[row] = meanings[static_cast<std::size_t>(outcome.rows[row])];
  rows.guesses.push_back(
      {"outcome",
       fmt::format("Those whose {} is {} gave up.", quote(outcome.column), list_words(words)),
       given ? "" : "--outcome or --gave-up"});
  return true;
}

/// With no outcomes: rows that were never started, or have services of 0 that rounding did not
/// make. A handful are more likely slips.
void mark_by_service(LogRows& rows, std::vector<Fate>& fates) {
  double least = HUGE_VAL;
  for (const double service : rows.service) least = service > 0 ? std::min(least, service) : least;
  const auto zeros = std::ranges::count(rows.service, 0.0);
  const auto shortest = std::ranges::count_if(
      rows.service, [&](double service) { return service > 0 && service < 1.5 * least; });
  const bool zeros_count = zeros > 3 * shortest && std::isfinite(least);
  const auto is_unserved = [&](std::size_t row) {
    return (zeros_count && rows.service[row] == 0) || std::isnan(rows.service[row]);
  };
  std::size_t count = 0;
  for (std::size_t row = 0; row < fates.size(); ++row) count += is_unserved(row) ? 1 : 0;
  if (count < 5 || 200 * count < fates.size() || count == fates.size()) return;
  std::size_t marked = 0;
  for (std::size_t row = 0; row < fates.size(); ++row) {
    const bool lacks_only_end =
        rows.has_starts && std::isnan(rows.service[row]) && !std::isnan(rows.wait[row]);
    if (!is_unserved(row) || lacks_only_end) continue;
    fates[row] = Fate::gave_up;
    ++marked;
  }
  if (marked > 0) {
    rows.guesses.push_back(
        {"outcome", fmt::format("The {} who have no service were taken to have given up.", marked),
         "--outcome or --patience none"});
  }
}

/// Logs put that time in any of several columns: it is in the first that has one for most of them.
void time_departures(LogRows& rows, std::vector<Fate>& fates) {
  const auto count = std::ranges::count(fates, Fate::gave_up);
  const std::vector<double>* times = nullptr;
  for (const std::vector<double>* column :
       {&rows.stay, &rows.wait, &rows.queued, &rows.until_left}) {
    std::ptrdiff_t known = 0;
    for (std::size_t row = 0; row < column->size(); ++row)
      known += fates[row] == Fate::gave_up && (*column)[row] > 0 ? 1 : 0;
    if (3 * known > count) times = column;
  }
  for (std::size_t row = 0; row < fates.size(); ++row) {
    if (fates[row] == Fate::served) continue;
    if (fates[row] == Fate::gave_up) rows.wait[row] = times != nullptr ? (*times)[row] : NAN;
    if (!(rows.wait[row] >= 0)) {
      rows.wait[row] = NAN;
      fates[row] = Fate::gone;
    }
    rows.service[row] = 0;
  }
}

}  // namespace

std::vector<Fate> find_fates(DataSource& source, LogRows& rows) {
  std::vector<Fate> fates(rows.wait.size(), Fate::served);
  if (!mark_by_outcome(source, rows, fates)) {
    rows.outcome = {};
    mark_by_service(rows, fates);
  }
  time_departures(rows, fates);
  return fates;
}

}  // namespace saltus::fitting
