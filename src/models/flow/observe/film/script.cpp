#include "models/flow/observe/film/script.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace saltus::flow {
namespace {

/// Those who come while so many are inside are only counted, so that no crowd outgrows the file.
constexpr std::size_t max_followed = 5000;
constexpr int max_passes_at_once = 12;

void write_bits(film::Tape& tape, std::uint64_t bits) {
  tape.whole(std::popcount(bits));
  for (; bits != 0; bits &= bits - 1) tape.whole(std::countr_zero(bits));
}

}  // namespace

Script::Script(const Plan& plan, const Scenery& scenery, film::Reel& reel)
    : plan_(plan),
      scenery_(scenery),
      reel_(reel),
      tape_(reel.tape()),
      records_(scenery.spots().size()),
      written_spots_(records_.size()) {}

bool Script::reach(double time) {
  if (!has_begun_ && time >= reel_.from()) begin();
  if (!reel_.takes(time)) return false;
  if (time != now_) is_instant_written_ = false;
  now_ = time;
  return true;
}

void Script::begin() {
  has_begun_ = true;
  now_ = reel_.from();
  cue(Cue::opening);
  for (auto& [ticket, followed] : actors_) {
    write_entry(followed);
    for (std::size_t attribute = 0; attribute < followed.attributes.size(); ++attribute) {
      if (!std::isnan(followed.attributes[attribute])) write_attribute(followed, attribute);
    }
  }
  for (auto& [ticket, written] : stays_) write_stay(written);
  for (Index spot = 0; spot < records_.size(); ++spot) write_spot(spot);
  settle();
  // What happens at this very time is then told apart from what was there before.
  is_instant_written_ = false;
}

void Script::cue(Cue what) {
  if (!std::exchange(is_instant_written_, true)) {
    tape_.whole(static_cast<std::uint64_t>(Cue::instant));
    tape_.number(now_);
  }
  tape_.whole(static_cast<std::uint64_t>(what));
}

// Counted back from the latest, which keeps the number small.
void Script::cue(Cue what, const Followed& actor) {
  cue(what);
  tape_.whole(actors_written_ - actor.place);
}

void Script::refer_to(Ticket actor) {
  const auto followed = actors_.find(actor);
  tape_.whole(followed != actors_.end() ? actors_written_ - followed->second.place : 0);
}

Ticket Script::enter(Actor actor) {
  if (actors_.size() >= max_followed || reel_.room() == 0) return 0;
  Followed& followed = actors_[++last_ticket_] = {std::move(actor)};
  if (has_begun_) write_entry(followed);
  return last_ticket_;
}

void Script::write_entry(Followed& followed) {
  const Actor& actor = followed.actor;
  followed.place = actors_written_++;
  cue(Cue::enter);
  tape_.whole(actor.flow);
  tape_.whole(actor.number);
  tape_.number(now_ - actor.arrived);
  tape_.whole(actor.members);
  write_name(actor.repaired);
}

void Script::write_name(const std::string& name) {
  if (name.empty()) return tape_.whole(0);
  const auto [place, is_new] = name_places_.try_emplace(name, names_.size() + 1);
  if (is_new) reel_.spend(film::Data(names_.emplace_back(name)).json().size() + 1);
  tape_.whole(place->second);
}

void Script::set_attributes(Ticket actor, std::span<const double> values) {
  if (actor == 0) return;
  Followed& followed = actors_.at(actor);
  followed.attributes.resize(values.size(), NAN);
  for (std::size_t attribute = 0; attribute < values.size(); ++attribute) {
    double& known = followed.attributes[attribute];
    if (known == values[attribute] || (std::isnan(known) && std::isnan(values[attribute])))
      continue;
    known = values[attribute];
    if (has_begun_) write_attribute(followed, attribute);
  }
}

void Script::write_attribute(const Followed& followed, std::size_t attribute) {
  if (plan_.flows[followed.actor.flow].attributes[attribute].starts_with('(')) return;
  const double value = followed.attributes[attribute];
  cue(Cue::attribute, followed);
  tape_.whole(attribute);
  const auto text = plan_.texts.find(value);
  const bool is_text = expression::is_text_code(value) && text != plan_.texts.end();
  write_name(is_text ? text->second : "");
  if (!is_text) tape_.number(value);
}

void Script::pass(Ticket actor, Index node) {
  if (!has_begun_ || actor == 0 || node == none) return;
  Followed& followed = actors_.at(actor);
  if (std::exchange(followed.passed, now_) != now_) followed.passes = 0;
  if (followed.passes == max_passes_at_once) return;
  ++followed.passes;
  cue(Cue::pass, followed);
  tape_.whole(node);
}

void Script::count(Index node) {
  if (has_begun_ && node != none) ++counts_[node];
}

void Script::arrive(Ticket actor) {
  if (has_begun_ && actor != 0 && reel_.room() > 0) cue(Cue::arrive, actors_.at(actor));
}

void Script::leave(Ticket actor, Index outcome) {
  if (!has_begun_ || actor == 0 || reel_.room() == 0) return;
  cue(Cue::leave, actors_.at(actor));
  tape_.whole(outcome);
}

Ticket Script::open(const Stay& stay) {
  tally(stay, 1);
  if (stay.actor == 0 && (stay.seats == 0 || stay.units == 0)) {
    count_extra(stay, 1);
    return 0;
  }
  Written& written = stays_[++last_ticket_] = {stay, stay.name != nullptr ? *stay.name : ""};
  if (has_begun_) write_stay(written);
  return last_ticket_;
}

void Script::write_stay(Written& written) {
  const Stay& stay = written.stay;
  written.place = stays_written_++;
  cue(Cue::open);
  refer_to(stay.actor);
  tape_.whole(2 * static_cast<std::uint64_t>(stay.doing) + (stay.is_elsewhere ? 1 : 0));
  if (stay.doing == Stay::Doing::carried) return refer_to(stay.carrier);
  tape_.whole(stay.spot);
  tape_.whole(static_cast<std::uint64_t>(stay.servers));
  tape_.number(stay.units);
  tape_.number(stay.rank);
  write_bits(tape_, stay.seats);
  write_name(written.name);
}

void Script::close(Ticket ticket, const Stay& stay) {
  tally(stay, -1);
  if (ticket == 0) return count_extra(stay, -1);
  const std::uint64_t place = stays_.extract(ticket).mapped().place;
  if (!has_begun_) return;
  cue(Cue::close);
  tape_.whole(stays_written_ - place);
}

void Script::count_extra(const Stay& stay, double sign) {
  if (stay.spot == none) return;
  Amount& amount = extras_[{stay.spot, stay.doing, stay.servers}];
  amount.stays += sign;
  amount.units += sign * stay.units;
}

void Script::tally(const Stay& stay, double sign) {
  if (stay.spot == none) return;
  Record& record = records_[stay.spot];
  record.stays += sign;
  record.units += sign * stay.units;
  if (stay.doing != Stay::Doing::at_door && scenery_.spots()[stay.spot].kind != Spot::Kind::servers)
    totals_[{scenery_.spots()[stay.spot].node, false}] += sign;
  changed_spots_.push_back(stay.spot);
}

void Script::set_duty(Index spot, const Duty& duty) {
  if (duty == records_[spot].duty) return;
  records_[spot].duty = duty;
  changed_spots_.push_back(spot);
}

void Script::set_level(Index spot, double level) {
  double& total = totals_[{scenery_.spots()[spot].node, true}];
  total = total - std::exchange(records_[spot].level, level) + level;
  changed_spots_.push_back(spot);
}

void Script::write_spot(Index spot) {
  Record& record = records_[spot];
  record.peak = std::max({record.peak, record.stays, record.level});
  record.peak_servers = std::max({record.peak_servers, record.duty.on_duty, record.units});
  auto& [duty, level] = written_spots_[spot];
  if (std::exchange(duty, record.duty) != record.duty) {
    cue(Cue::duty);
    tape_.whole(spot);
    tape_.number(duty.on_duty);
    tape_.number(duty.down);
    write_bits(tape_, duty.down_seats);
  }
  if (std::exchange(level, record.level) != record.level) {
    cue(Cue::level);
    tape_.whole(spot);
    tape_.number(level);
  }
  const Spot& shown = scenery_.spots()[spot];
  const Series series{shown.node, shown.kind == Spot::Kind::level};
  auto& points = lines_[series];
  if (points.empty() || points.back().second != totals_[series])
    points.emplace_back(now_, totals_[series]);
}

void Script::settle() {
  if (!has_begun_) return changed_spots_.clear();
  for (const Index spot : changed_spots_) write_spot(spot);
  changed_spots_.clear();
  for (const auto& [extras, amount] : std::exchange(extras_, {})) {
    if (amount.stays == 0 && amount.units == 0) continue;
    const auto [spot, doing, servers] = extras;
    cue(Cue::extras);
    tape_.whole(spot);
    tape_.whole(static_cast<std::uint64_t>(doing));
    tape_.whole(static_cast<std::uint64_t>(servers));
    tape_.number(amount.stays);
    tape_.number(amount.units);
  }
  for (const auto& [node, number] : std::exchange(counts_, {})) {
    cue(Cue::count);
    tape_.whole(node);
    tape_.whole(number);
  }
}

}  // namespace saltus::flow
