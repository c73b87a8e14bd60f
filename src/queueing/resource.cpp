#include "queueing/resource.hpp"

#include <algorithm>
#include <utility>

#include "queueing/roster.hpp"

namespace saltus::queueing {
namespace {

using State = Request::State;

// Under the random discipline: the rank of those not yet drawn.
constexpr double undrawn = unlimited;

bool has_simple_rules(const Rules& rules) {
  return rules.preemption == Preemption::none && !rules.interrupts && !rules.has_setups &&
         rules.discipline != Discipline::lifo && rules.discipline != Discipline::random &&
         rules.discipline != Discipline::shared;
}

// For a level that is 0 most of the time.
void set_rare_level(TimeAverage& average, double now, double level) {
  if (level != 0 || average.level() != 0) average.set(now, level);
}

}  // namespace

Resource::Resource(Allocator& allocator, const Rules& rules, Stream stream,
                   std::vector<Breakdown> breakdowns)
    : allocator_(allocator),
      target_(rules.target.value_or(0)),
      waiting_room_(rules.waiting_room),
      plain_(has_simple_rules(rules) && rules.shifts.is_constant() && !rules.blocks &&
             breakdowns.empty()),
      // With these two, one who finds room may yet have to balk at the same instant.
      has_shortcuts_(has_simple_rules(rules) && !rules.bumps &&
                     rules.discipline != Discipline::round_robin),
      has_target_(rules.target.has_value()),
      is_ranked_(rules.discipline == Discipline::priority ||
                 rules.discipline == Discipline::shortest),
      may_balk_(rules.waiting_room < unlimited && !rules.blocks),
      rules_(rules),
      shift_(rules.shifts),
      stream_(stream) {
  simple_ = has_simple_rules(rules);
  if (rules.discipline == Discipline::shared) sharing_ = std::make_unique<Sharing>(allocator);
  if (!breakdowns.empty() || rules.has_setups) {
    const double count = rules.shifts.are_set_in_run ? 0 : rules.shifts.max();
    machines_ = std::make_unique<Machines>(allocator, static_cast<std::size_t>(count),
                                           std::move(breakdowns), [this] {
                                             update_levels();
                                             wake();
                                             allocator_.client().servers_changed(*this);
                                           });
  }
  shift_timer_.action = &change_shift;
  shift_timer_.resource = this;
  begin_shift();
}

Resource::Extras& Resource::extras() {
  simple_ = has_shortcuts_ = false;
  return simple_extras();
}

Resource::Extras& Resource::simple_extras() {
  if (extras_) return *extras_;
  plain_ = false;
  update_levels();
  extras_ = std::make_unique<Extras>();
  return *extras_;
}

[[gnu::flatten]] void Resource::enqueue_specially(Request& request) {
  if (rules_.blocks) {
    request.state = State::at_door;
    request.rank = rules_.discipline == Discipline::priority ? request.priority : 0;
    stand_in_line(request);
    ++at_door_;
  } else {
    rank(request);
    enter_queue_specially(request);
  }
  wake();
}

void Resource::enter_queue_specially(Request& request) {
  request.state = State::waiting;
  stand_in_line(request);
  add_to_queue(1);
}

void Resource::add_to_queue(double change) {
  statistics_.queue.add(allocator_.now(), change);
  if (extras_) add_to_pool(change);
}

void Resource::add_to_pool(double queue_change) {
  if (extras_->pool != nullptr) extras_->pool->queue.add(allocator_.now(), queue_change);
}

void Resource::count_start_elsewhere(const Request& request, double queue_change) {
  add_to_pool(queue_change);
  if (ResourceStatistics* counts = request.started ? nullptr : second_count(request))
    count_wait(*counts, request, allocator_.now());
}

void Resource::rank(Request& request) const {
  request.rank = is_ranked_ ? request.priority : 0;
  request.tiebreak = request.serial;
  if (request.state == State::preempted && rules_.discipline != Discipline::priority) {
    request.rank = -unlimited;
  } else if (rules_.discipline == Discipline::lifo) {
    request.tiebreak = ~request.serial;
  } else if (rules_.discipline == Discipline::random) {
    request.rank = undrawn;
    request.tiebreak = 0;
  }
}

[[gnu::flatten]] void Resource::release_specially(Request& request) {
  const State state = request.state;
  if (state == State::held) {
    give_back(request);
  } else if (state == State::riding) {
    alight(request);
  } else if (state != State::dropped) {
    if (has_target_) count_withdrawal(request);
    leave_queue(request);
  }
  if (!plain_ || free() > 0) wake();
  if (!extras_) return;
  allocator_.drop_terms(request);
  if (state == State::riding || state == State::at_door) return;
  for (const auto& [roster, position] : extras_->seats) roster->note_vacancy({position, false});
}

WaitingLine& Resource::waiting_line(const Request& request) {
  Line* const line = extras_ ? line_of(request) : nullptr;
  if (line != nullptr) return request.state == State::at_door ? line->door_ : line->inside_;
  return request.state == State::at_door ? door_ : line_;
}

void Resource::stand_in_line(Request& request) {
  waiting_line(request).add(request);
  if (!extras_ || line_of(request) == nullptr) units_wanted_ += request.units;
  if (extras_) note_change_of(request);
}

void Resource::step_out_of_line(Request& request) {
  waiting_line(request).remove(request);
  if (!extras_ || line_of(request) == nullptr) units_wanted_ -= request.units;
  if (extras_) note_change_of(request);
}

[[gnu::noinline, gnu::flatten]] void Resource::note_change_of(const Request& request) {
  if (Line* const line = line_of(request)) return line->note_change();
  for (const auto& [roster, position] : extras_->seats) roster->note_change(position);
}

void Resource::leave_queue(Request& request) {
  if (!request.suspended) step_out_of_line(request);
  if (request.state == State::at_door) {
    --at_door_;
  } else {
    add_to_queue(-1);
  }
}

void Resource::suspend(Request& request) {
  const bool is_in_line = request.is_waiting() || request.state == State::preempted;
  if (!is_in_line || std::exchange(request.suspended, true)) return;
  step_out_of_line(request);
  wake();
}

void Resource::resume(Request& request) {
  if (!std::exchange(request.suspended, false)) return;
  stand_in_line(request);
  wake();
}

void Resource::requeue(Request& request) {
  give_back(request);
  allocator_.renumber(request);
  rank(request);
  enter_queue_specially(request);
  wake();
}

void Resource::wake() { allocator_.mark(*this, preempts()); }

[[gnu::flatten]] Request* Resource::head_once_admitted() {
  admit_from_door();
  return head();
}

void Resource::allot_the_rest() {
  if (plain_) measure_busy(allocator_.now());
  if (!plain_ || held_ < capacity_) allot();
}

[[gnu::flatten]] void Resource::allot() {
  if (rules_.interrupts && free() < 0) {
    pick_victims(-free(), nullptr);
    preempt_victims(Preemption::resume);
  }
  Request* first = nullptr;
  do {
    admit_from_door();
    draw_next_at_random();
    first = head();
  } while (first != nullptr && try_to_start(*first));
  if (extras_ && first != nullptr && line_of(*first) != nullptr && (free() > 0 || preempts()))
    line_of(*first)->hold_up(*this);
}

// Under processor sharing the room's places are among those being served, if anyone is.
double Resource::room() const {
  if (!sharing_) return waiting_room_;
  return on_duty() > 0 ? 0 : std::max(0.0, waiting_room_ - held_);
}

double Resource::capacity_with(double servers) const {
  return sharing_ && servers > 0 ? servers + waiting_room_ : servers;
}

void Resource::set_waiting_room(double places) {
  extras();
  waiting_room_ = places;
  may_balk_ = !rules_.blocks;
  update_levels();
  if (may_balk_ && newcomers_time_ == allocator_.now()) note_crowding();
  wake();
}

void Resource::admit_from_door() {
  while (at_door_ > 0 && queue_length() < room()) {
    Request* first = door_.first();
    for (const Line* line : counted_lines()) first = earlier(first, line->door_.first());
    if (first == nullptr) return;
    admit(*first);
  }
}

[[gnu::noinline, gnu::flatten]] void Resource::admit(Request& request) {
  leave_queue(request);
  // Time at the door is the blocking of the server before, and no part of the wait.
  if (request.since >= 0 || allocator_.now() > 0) request.since = allocator_.now();
  rank(request);
  enter_queue_specially(request);
  bool all_in = true;
  request.for_each_joint([&](const Request& joint) { all_in &= joint.state != State::at_door; });
  if (all_in) allocator_.client().admitted(request);
}

Request* Resource::earlier(Request* one, Request* other) const {
  if (one == nullptr || other == nullptr) return one != nullptr ? one : other;
  const bool is_outside = one->state == State::at_door;
  const bool comparable = rules_.discipline == Discipline::priority ||
                          rules_.discipline == Discipline::fifo ||
                          is_outside == (other->state == State::at_door);
  return (comparable ? goes_before(*other, *one) : is_outside) ? other : one;
}

Request* Resource::head() const {
  Request* first = at_door_ == 0 ? line_.first() : earlier(line_.first(), door_.first());
  for (const Line* line : lines()) first = earlier(first, line->head());
  return first;
}

// The one drawn stays at the head until it is served, like any other head.
void Resource::draw_next_at_random() {
  if (rules_.discipline != Discipline::random || line_.empty()) return;
  if (line_.first()->rank != undrawn || free() <= 0) return;
  Request& drawn =
      line_.any(static_cast<std::size_t>(stream_.uniform() * static_cast<double>(line_.size())));
  line_.remove(drawn);
  drawn.rank = 0;
  line_.add(drawn);
}

// The request is the head of the queue.
bool Resource::try_to_start(Request& request) {
  // Joint requests start together, but each that is preempted is restored by itself.
  const bool preempted = request.state == State::preempted;
  if (extras_ && request.terms != nullptr && !preempted) return start_on_terms(request);
  const auto each = [&](auto visit) { preempted ? visit(request) : request.for_each_joint(visit); };
  bool possible = true;
  each([&](Request& joint) {
    possible = possible && (&joint == &request || of(joint).is_headed_by(joint)) &&
               of(joint).makes_way_for(joint);
  });
  if (!possible) return false;
  each([](Request& joint) {
    of(joint).call_up(joint);
    of(joint).hold(joint);
  });
  each([this](Request& joint) {
    Resource& resource = of(joint);
    if (&resource != this) resource.wake();
  });
  preempted ? allocator_.resume(request) : allocator_.client().granted(request);
  return true;
}

void Resource::call_up(Request& request) {
  Resource& counted_at = of(request);
  if (request.state == State::at_door) counted_at.admit(request);
  counted_at.leave_queue(request);
  const double now = allocator_.now();
  if (extras_) {
    if (&counted_at != this && counted_at.at_door_ > 0) counted_at.wake();
    request.station = this;
    if (request.terms != nullptr) {
      request.terms->progress.line = nullptr;
      allocator_.calendar().cancel(request.terms->promotion);
    }
    if (ResourceStatistics* counts = request.started ? nullptr : second_count(request))
      count_wait(*counts, request, now);
  }
  record_start(request, now);
}

void Resource::hold(Request& request) {
  request.state = State::held;
  if (!victims_.empty()) preempt_victims(rules_.preemption);
  held_ += request.units;
  if (preempts()) list_as_preemptible(request);
  if (machines_ && !sharing_) machines_->assign(request);
  measure_held();
}

ResourceStatistics* Resource::second_count(const Request& request) const {
  return extras_ && extras_->counts_twice ? allocator_.client().second_count(request) : nullptr;
}

void Resource::count_renege(const Request& request) {
  count_refusal(request, &ResourceStatistics::reneged);
}

void Resource::give_back(Request& request) {
  if (extras_ && is_setting_up(request)) abandon_setup(request);
  if (!request.blocked && preempts()) preemptible_.remove(request);
  return_servers(request);
}

[[gnu::noinline, gnu::flatten]] void Resource::update_levels() {
  const double down = this->down();
  const double stalled = machines_ ? machines_->down_with_jobs() : 0;
  double busy = held_ - stalled;
  double blocked = blocked_ - (machines_ ? machines_->down_and_blocked() : 0);
  capacity_ = on_duty() - down + stalled;
  if (sharing_) [[unlikely]] {
    busy = std::min(held_, on_duty() - down);
    blocked *= share_servers(busy);
  }
  if (extras_) [[unlikely]] {
    update_extras(busy);
  }
  are_levels_simple_ = down + stalled == 0 && busy <= on_duty() && !sharing_;
  const double now = allocator_.now();
  statistics_.busy.set(now, busy);
  set_rare_level(statistics_.overtime, now, std::max(0.0, busy - on_duty()));
  set_rare_level(statistics_.down, now, std::min(down, std::max(0.0, on_duty() - busy)));
  set_rare_level(statistics_.blocked, now, std::min({blocked, busy, on_duty()}));
}

// Gives the speed of each job.
[[gnu::noinline]] double Resource::share_servers(double busy) {
  const double speed = held_ > 0 ? busy / held_ : 1;
  sharing_->set_speed(speed);
  capacity_ = capacity_with(on_duty());
  if (machines_) machines_->keep_in_use(static_cast<std::size_t>(busy));
  return speed;
}

[[gnu::noinline, gnu::flatten]] void Resource::update_extras(double busy) {
  if (extras_->pool != nullptr)
    extras_->pool->busy.add(allocator_.now(), busy - statistics_.busy.level());
  for (const auto& [roster, position] : extras_->seats) roster->note_change(position);
  if (extras_->setting_up > 0) measure_setups();
}

void Resource::note_newcomer(Request& request) {
  if (newcomers_time_ != allocator_.now()) newcomers_.clear();
  newcomers_time_ = allocator_.now();
  newcomers_.emplace_back(request);
  note_crowding();
}

void Resource::note_crowding() {
  if (queue_length() > room() && !std::exchange(crowded_, true)) allocator_.mark_crowded(*this);
}

// False when the queue fits its room, or all in it came earlier.
bool Resource::is_still_crowded() {
  crowded_ = queue_length() > room();
  while (crowded_ && !newcomers_.empty() && newcomers_.back().if_waiting() == nullptr)
    newcomers_.pop_back();
  crowded_ = crowded_ && !newcomers_.empty();
  return crowded_;
}

// The last to come goes first.
Request& Resource::take_next_to_balk() {
  Request& request = rules_.bumps ? take_least_urgent() : *newcomers_.back().request;
  if (!rules_.bumps) newcomers_.pop_back();
  count_refusal(request, &ResourceStatistics::balked);
  return request;
}

// It is the least urgent newcomer, or one who is less urgent still and gives its place to that one.
Request& Resource::take_least_urgent() {
  std::erase_if(newcomers_, [](const RequestReference& one) { return !one.if_waiting(); });
  const auto newcomer = std::ranges::max_element(
      newcomers_, [](const auto& a, const auto& b) { return goes_before(*a.request, *b.request); });
  Request* last = newcomer->request;
  newcomers_.erase(newcomer);
  const auto consider = [&](const WaitingLine& line) {
    Request* const other = line.last_where([](const Request& each) { return !each.started; });
    if (other != nullptr && goes_before(*last, *other)) last = other;
  };
  consider(line_);
  for (const Line* line : counted_lines()) consider(line->inside_);
  return *last;
}

}  // namespace saltus::queueing
