#include "fitting/visits/staffing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <map>
#include <numbers>

#include "fitting/visits/sightings.hpp"

namespace saltus::fitting {
namespace {

double weight_of(const Sighting& sighting) {
  return std::min(1.0, sighting.count / sightings_in_full);
}

/// The share who are on a break in a usual slot. Where there are more, the roster is to show it.
double usual_share_away(const Sightings& sightings) {
  std::map<std::size_t, std::pair<double, double>> slots;
  for (const auto& [place, sighting] : sightings) {
    if (sighting.busy == 0) continue;
    slots[place.second].first += sighting.away;
    slots[place.second].second += sighting.away + sighting.busy;
  }
  std::vector<double> shares;
  shares.reserve(slots.size());
  for (const auto& [slot, sums] : slots) shares.push_back(sums.first / sums.second);
  std::ranges::sort(shares);
  return shares.empty() || shares[shares.size() / 2] < 0.01 ? 0 : shares[shares.size() / 2];
}

/// Turns sightings into the misfit of each number of servers.
class Scorer {
 public:
  Scorer(const Sightings& sightings, double away, bool is_rough)
      : sightings_(&sightings), away_(away), is_rough_(is_rough) {
    std::map<std::pair<std::size_t, std::size_t>, std::array<double, 4>> sums;
    std::complex<double> turn;
    for (const auto& [place, sighting] : sightings) {
      most_ = std::max({most_, sighting.least, sighting.nearby});
      if (sighting.count == 0) continue;
      const double number = number_in(sighting);
      const double weight = weight_of(sighting);
      most_ = std::max(most_, std::lround(number) + 1);
      auto& sum = sums[{weekday_of(place.first), place.second}];
      sum = {sum[0] + 1, sum[1] + weight, sum[2] + weight * number,
             sum[3] + weight * number * number};
    }
    double squares = 0;
    double freedom = 0;
    for (const auto& [place, sum] : sums) {
      squares += sum[3] - sum[2] * sum[2] / sum[1];
      freedom += sum[0] - 1;
      weights_[place] = sum[1];
      turn += std::polar(sum[1], 2 * std::numbers::pi * sum[2] / sum[1]);
    }
    variance_ = std::max(is_rough ? 0.25 : 0.05, freedom > 0 ? squares / freedom : 0);
    // A bias that is common to all slots must not leave them on the edge between two numbers.
    if (is_rough) bias_ = std::arg(turn) / (2 * std::numbers::pi);
  }

  [[nodiscard]] std::array<Misfits, 7> score(std::size_t slots) const {
    std::vector<double> simplest(static_cast<std::size_t>(most_) + 1);
    for (std::size_t number = 0; number < simplest.size(); ++number)
      simplest[number] = number == 0 ? 0.05 : 1e-7 * static_cast<double>(number);
    std::array<Misfits, 7> week;
    week.fill(Misfits(slots, simplest));
    for (const auto& [place, sighting] : *sightings_) {
      const std::size_t weekday = weekday_of(place.first);
      // However many days agree, their mean may be out by a little.
      const auto seen = weights_.find({weekday, place.second});
      const double error = is_rough_ ? 0.25 : 0.05;
      const double variance =
          variance_ + (seen == weights_.end() ? 0 : seen->second) * error * error;
      std::vector<double>& misfits = week[weekday][place.second];
      for (std::size_t number = 0; number < misfits.size(); ++number)
        misfits[number] += misfit(sighting, static_cast<double>(number), variance);
    }
    return week;
  }

 private:
  [[nodiscard]] double number_in(const Sighting& sighting) const {
    return sighting.busy / sighting.count / (1 - away_);
  }

  [[nodiscard]] double misfit(const Sighting& sighting, double number, double variance) const {
    // Huber's loss, so that one odd day does not decide.
    const double bend = std::max(1.0, 2 * std::sqrt(variance_));
    const auto loss = [&](double gap) {
      return (gap <= bend ? gap * gap : bend * (2 * gap - bend)) / (2 * variance);
    };
    const double lacking = std::max(static_cast<double>(sighting.least) - number, 0.0);
    if (sighting.count > 0) {
      const double seen = sighting.busy > 0 ? number_in(sighting) - bias_ : 0;
      return weight_of(sighting) *
             (loss(std::abs(seen - number)) + (is_rough_ && away_ == 0 ? loss(lacking) : 0));
    }
    const double unlike = sighting.present < 0
                              ? 0
                              : std::max({static_cast<double>(sighting.present) - number,
                                          number - static_cast<double>(sighting.nearby), 0.0});
    return 0.5 * loss(lacking) + 0.1 * std::min(unlike, 3.0);
  }

  const Sightings* sightings_;
  double away_;
  bool is_rough_;
  long most_ = 1;
  double variance_ = 0;
  double bias_ = 0;
  std::map<std::pair<std::size_t, std::size_t>, double> weights_;
};

void list_shifts(const Calendar& calendar, Staffing& staffing) {
  std::vector<std::size_t> open;
  for (std::size_t weekday = 0; weekday < 7; ++weekday) {
    if (!calendar.closed_weekdays[weekday]) open.push_back(weekday);
  }
  const bool is_daily = std::ranges::all_of(open, [&](std::size_t weekday) {
    return staffing.roster[weekday] == staffing.roster[open[0]];
  });
  if (is_daily) open.resize(1);
  const Cycle cycle = !calendar.repeats ? Cycle::none : is_daily ? Cycle::day : Cycle::week;
  for (const std::size_t weekday : open) {
    const auto add = [&](std::size_t slot, int servers) {
      if (staffing.shifts.empty() || staffing.shifts.back().servers != servers)
        staffing.shifts.push_back({calendar.key_at(cycle, weekday, staffing.edges[slot]), servers});
      staffing.most = std::max(staffing.most, servers);
    };
    std::vector<int> numbers = staffing.roster[weekday];
    // Someone must serve those who are left.
    if (numbers.back() == 0 &&
        (calendar.closes || !calendar.repeats || std::ranges::max(numbers) == 0)) {
      const auto last =
          std::ranges::find_if(numbers.rbegin(), numbers.rend(), [](int n) { return n > 0; });
      numbers.back() = last == numbers.rend() ? 1 : *last;
    }
    for (std::size_t slot = 0; slot < numbers.size(); ++slot) add(slot, numbers[slot]);
  }
}

std::string explain_staffing(const Staffing& staffing, const Sightings& sightings,
                             bool are_counted) {
  double seen = 0;
  long overlap = 0;
  long named = 0;
  for (const auto& [place, sighting] : sightings) {
    seen += sighting.count;
    overlap = std::max(overlap, sighting.least);
    named = std::max(named, sighting.present);
  }
  const std::string number =
      staffing.shifts.size() > 1
          ? fmt::format("The number of servers varies by the hour, up to {}", staffing.most)
          : fmt::format("Servers: {}", staffing.most);
  if (are_counted) return number + ", as the log says.";
  if (seen < 3 && named > 0) return number + ", by who is named as serving.";
  if (seen < 3) {
    return number +
           ", the most services that overlap. Hardly anyone waited for a server, so there may have "
           "been more.";
  }
  return number +
         (staffing.shifts.size() > 1 ? ", by how many services overlap"
                                     : ", the number of services that overlap") +
         " while someone waits." +
         (overlap > staffing.most ? fmt::format(" At times as many as {} overlap.", overlap) : "");
}

}  // namespace

int Staffing::at(long day, double time) const {
  if (edges.empty()) return most;
  const auto after = std::upper_bound(edges.begin() + 1, edges.end() - 1,
                                      time - static_cast<double>(day) * seconds_per_day);
  return roster[weekday_of(day)][static_cast<std::size_t>(after - edges.begin()) - 1];
}

double Staffing::effort(const Calendar& calendar) const {
  constexpr int pieces = 4;
  double sum = 0;
  for (const Calendar::Cell& cell : calendar.cells) {
    const double length = (cell.to - cell.from) / pieces;
    for (int piece = 0; piece < pieces; ++piece)
      sum += length * at(cell.day, cell.from + (piece + 0.5) * length);
  }
  return sum;
}

Staffing infer_staffing(const StaffingEvidence& evidence) {
  Sightings sightings = read_head_counts(evidence);
  const bool are_counted = !sightings.empty();
  if (!are_counted) sightings = sight_servers(evidence);
  const Slots& slots = evidence.slots;
  Staffing staffing;
  const bool has_breaks = evidence.gaps != nullptr && evidence.gaps->breaks.size() >= 10;
  if (has_breaks)
    staffing.away = usual_share_away(are_counted ? sight_servers(evidence) : sightings);
  const bool is_rough =
      !are_counted && (staffing.away > 0 || (evidence.gaps == nullptr && evidence.wrap_up > 0));
  staffing.roster =
      fit_roster(Scorer(sightings, are_counted ? 0 : staffing.away, is_rough).score(slots.count()),
                 evidence.by_weekday);
  for (std::size_t slot = 0; slot <= slots.count(); ++slot)
    staffing.edges.push_back(slots.edge(slot));
  list_shifts(slots.calendar(), staffing);
  staffing.reason = explain_staffing(staffing, sightings, are_counted);
  return staffing;
}

Staffing fixed_staffing(int servers) {
  return {servers, {{"", servers}}, fmt::format("Servers: {}, as given.", servers)};
}

double implied_wrap_up(const Staffing& staffing, const Occupancy& occupancy, const Slots& slots) {
  const std::vector<double>& times = occupancy.waiting.starts();
  double on_duty = 0;
  double serving = 0;
  for (std::size_t i = 0; i < times.size(); i += times.size() / 100'000 + 1) {
    const long day = slots.calendar().day_of(times[i]);
    const int number = staffing.at(day, times[i]);
    if (number != staffing.at(day, times[i] - 3 * occupancy.service)) continue;
    on_duty += number;
    serving += static_cast<double>(occupancy.serving.at(times[i]));
  }
  return times.size() >= 50 && serving > 0
             ? std::max(on_duty / serving - 1, 0.0) * occupancy.service
             : 0;
}

}  // namespace saltus::fitting
