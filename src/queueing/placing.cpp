// The part of Resource that starts requests with terms: finding each a member of its line, and
// filling a job that several share.
#include <algorithm>
#include <cmath>
#include <utility>

#include "queueing/resource.hpp"
#include "queueing/roster.hpp"

namespace saltus::queueing {
namespace {

bool has_a_choice(const Request& part) {
  return line_of(part) != nullptr && line_of(part)->roster().members().size() > 1;
}

bool looks_at_all(const Request& part) {
  return part.terms->asked.has_costs || !std::isnan(part.terms->asked.kind);
}

double units_claimed(const Request& part, const Resource& resource) {
  double units = 0;
  for_each_part(part, [&](const Request& other) {
    units += other.terms->progress.chosen == &resource ? other.units : 0;
  });
  return units;
}

}  // namespace

void Resource::enqueue_on_terms(Request& request, double urgency, Line* line) {
  extras();
  request.terms->progress.line = line;
  enqueue(request, urgency);
}

bool Resource::is_headed_by(const Request& part) {
  const Request* const first = head();
  if (first != nullptr && first->serial == part.serial) return true;
  if (first != nullptr && line_of(*first) != nullptr) line_of(*first)->hold_up(*this);
  return false;
}

bool Resource::makes_way_for(const Request& part) {
  victims_.clear();
  const double lacking = part.units - free();
  return lacking <= 0 || (rules_.preemption != Preemption::none && pick_victims(lacking, &part));
}

// Those who stand before the request at a member that it might take have the first pick, so that
// the order in which members are looked at decides nothing.
bool Resource::start_one_before(const Request& part) {
  const Roster& roster = line_of(part)->roster();
  const Request* tried = nullptr;
  for (std::size_t position = roster.free().first_from(0); position != PositionSet::none;
       position = roster.free().first_from(position + 1)) {
    Resource& member = *roster.members()[position];
    Request* const first = member.head();
    if (first->serial == part.serial) {
      if (part.units <= member.free() && !looks_at_all(part)) break;
    } else if (std::exchange(tried, first) != first && member.try_to_start(*first)) {
      member.wake();
      return true;
    }
  }
  return false;
}

Resource* Resource::best_free_member(const Request& part) {
  const Roster& roster = line_of(part)->roster();
  Preference best;
  for (std::size_t position = roster.free().first_from(0); position != PositionSet::none;
       position = roster.free().first_from(position + 1)) {
    Resource& member = *roster.members()[position];
    if (!member.is_headed_by(part) || part.units + units_claimed(part, member) > member.free())
      continue;
    if (best.consider(member, part)) break;
  }
  return best.resource;
}

// In a line, those ahead of it have started by now, and neither it nor those behind it are to
// count.
double Resource::cost_for(const Request& request) {
  struct Freeze {
    bool& flag;
    bool before;
    ~Freeze() { flag = before; }
  };
  bool& flag = allocator_.shows_present_levels;
  const Freeze freeze{flag, std::exchange(flag, flag || line_of(request) != nullptr)};
  return allocator_.client().cost(request, *this);
}

bool Resource::Preference::consider(Resource& member, const Request& request) {
  const bool has_costs = request.terms != nullptr && request.terms->asked.has_costs;
  const double its_cost = has_costs ? member.cost_for(request) : 0;
  const bool its_need = member.machines_ && member.machines_->would_need_setup(request);
  if (resource == nullptr || (is_tie(its_cost, cost) ? needs_setup && !its_need : its_cost < cost))
    *this = {&member, its_cost, its_need};
  return !has_costs && !needs_setup;
}

// It is that whose most urgent victim is the least so.
Resource* Resource::best_member_to_preempt(const Request& part) {
  Resource* best = nullptr;
  double best_priority = 0;
  for (Resource* member : line_of(part)->roster().members()) {
    if (member->rules_.preemption == Preemption::none || units_claimed(part, *member) > 0 ||
        !member->is_headed_by(part) || !member->makes_way_for(part))
      continue;
    const double priority = std::ranges::min(member->victims_, {}, &Request::priority)->priority;
    if (best != nullptr && priority <= best_priority) continue;
    best = member;
    best_priority = priority;
  }
  return best;
}

bool Resource::place_fixed_parts(const Request& request) {
  bool possible = true;
  for_each_part(request, [&](Request& part) {
    const Request* const first = line_of(part) != nullptr ? line_of(part)->head() : &part;
    Resource& own = of(part);
    part.terms->progress.chosen = has_a_choice(part) ? nullptr : &own;
    possible = possible && first != nullptr && first->serial == part.serial &&
               (has_a_choice(part) || (own.is_headed_by(part) && own.makes_way_for(part)));
  });
  return possible;
}

// Most requests are alone, and either have their resource or take the first that is free.
[[gnu::noinline, gnu::flatten]] bool Resource::start_on_terms(Request& request) {
  if (request.partner != nullptr || request.terms->asked.max_together > 0)
    return place_and_start(request);
  if (line_of(request) == nullptr) {
    Resource& own = of(request);
    if (own.preempts()) return place_and_start(request);
    if (request.units > own.free()) return false;
    own.start_alone(request);
    return true;
  }
  const Roster& roster = line_of(request)->roster();
  if (roster.can_preempt() || !has_a_choice(request)) return place_and_start(request);
  const std::size_t position = roster.free().first_from(0);
  if (position == PositionSet::none) return false;
  Resource& member = *roster.members()[position];
  if (looks_at_all(request) || request.units > member.free() || member.head() != &request)
    return place_and_start(request);
  member.start_alone(request);
  return true;
}

[[gnu::noinline, gnu::flatten]] void Resource::start_alone(Request& request) {
  request.terms->progress.chosen = this;
  victims_.clear();
  call_up(request);
  hold(request);
  wake();
  allocator_.client().granted(request);
}

[[gnu::noinline]] bool Resource::place_and_start(Request& request) {
  if (!place_fixed_parts(request)) return false;
  bool has_started_another = false;
  for_each_part(request, [&](const Request& part) {
    has_started_another = has_started_another || (has_a_choice(part) && start_one_before(part));
  });
  if (has_started_another) return true;
  bool possible = true;
  for_each_part(request, [&](Request& part) {
    if (!possible || !has_a_choice(part)) return;
    Resource* member = best_free_member(part);
    if (member == nullptr && line_of(part)->roster().can_preempt())
      member = best_member_to_preempt(part);
    part.terms->progress.chosen = member;
    possible = member != nullptr;
  });
  if (!possible) return false;
  // Others have been tried meanwhile, so the victims are picked afresh.
  for_each_part(request, [](Request& part) { part.terms->progress.chosen->makes_way_for(part); });
  Request& lead = *request.terms->progress.lead;
  Allocator& allocator = of(lead).allocator_;
  if (lead.terms->asked.max_together > 0) {
    allocator.client().boarded(start_together(lead));
    return true;
  }
  for_each_part(lead, [](Request& part) {
    Resource& chosen = *part.terms->progress.chosen;
    chosen.call_up(part);
    chosen.hold(part);
    chosen.wake();
  });
  allocator.client().granted(lead);
  return true;
}

Request& Resource::start_together(Request& first) {
  Allocator& allocator = of(first).allocator_;
  const Line& line = *line_of(first);
  Request* job = nullptr;
  for_each_part(first, [&](const Request& part) {
    Request& held = allocator.new_request(part.owner, part.holder, part.units);
    allocator.add_terms(held, job).asked = part.terms->asked;
    if (job == nullptr) job = &held;
    held.station = part.terms->progress.chosen;
    held.tiebreak = held.serial = part.serial;
    held.priority = part.priority;
    held.started = held.terms->progress.is_job = true;
  });
  std::vector<Request*>& riders = job->terms->riders;
  for (Request* rider = &first;
       rider != nullptr && static_cast<double>(riders.size()) < job->terms->asked.max_together;
       rider = line.first()) {
    const Request* held = job;
    for_each_part(*rider, [&](Request& part) {
      of(*held).call_up(part);
      part.state = Request::State::riding;
      held = held->terms->progress.next_part;
    });
    rider->terms->progress.job = job;
    rider->terms->progress.seat = riders.size();
    riders.push_back(rider);
  }
  job->terms->progress.riders_left = riders.size();
  for_each_part(*job, [](Request& held) {
    of(held).hold(held);
    of(held).wake();
  });
  return *job;
}

[[gnu::noinline]] void Resource::alight(Request& rider) {
  Request* const job = rider.terms->progress.job;
  if (job == nullptr) return;
  job->terms->riders[rider.terms->progress.seat] = nullptr;
  if (--job->terms->progress.riders_left == 0) allocator_.client().emptied(*job);
}

bool Resource::would_take(const Request& request) const {
  return request.units <= on_duty() - down() && at_door_ == 0 &&
         (units_wanted_ + request.units <= free() || levels_once_allotted().queue < room());
}

void Resource::take_over(Request& request) {
  Resource& source = of(request);
  source.leave_queue(request);
  ++source.statistics_.moved;
  source.wake();
  request.station = this;
  rank(request);
  request.tiebreak = allocator_.next_serial();
  enter_queue_specially(request);
  wake();
  allocator_.client().moved(request, source);
}

void Resource::change_priority(Request& request, double priority) {
  request.priority = priority;
  if (rules_.discipline != Discipline::priority) return;
  if (!request.suspended) waiting_line(request).remove(request);
  request.rank = priority;
  if (!request.suspended) waiting_line(request).add(request);
  note_change_of(request);
  wake();
}

}  // namespace saltus::queueing
