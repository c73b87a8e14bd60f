#pragma once

#include <bit>
#include <cstdint>

#include "models/epidemic/plan.hpp"
#include "saltus/kernel/detail/event_set.hpp"

namespace saltus::epidemic {

/// Something that is due. Nothing is ever cancelled, so it is small enough to be its own key.
struct Due {
  /// In the order in which they happen within an instant.
  enum class What : std::uint8_t {
    midnight,
    first_case,
    end_of_spell,
    dose,             ///< `detail` is the policy, and `other` its round.
    more_own_places,  ///< Draw the person's next contacts in their own places.
    more_errands,     ///< Likewise, those that involve errands.
    contact,          ///< From `person` to `other`; `detail` is the kind of place.
  };

  What what = What::midnight;
  Index person = 0;
  Index other = 0;
  Index detail = 0;
  bool person_visits = false;  ///< They would be there on an errand.
  bool other_visits = false;
};

/// All that is due, in order of time. Ties are ordered by what is due and to whom, and never by
/// when it was scheduled.
class Calendar {
 public:
  static constexpr unsigned person_bits = 25;
  static constexpr unsigned detail_bits = 8;
  static_assert(most_people <= 1U << person_bits && most_kinds < 1U << detail_bits);

  /// No two may be alike. `needed` is memory that is fetched shortly before it is due.
  void add(double time, const Due& due, void* needed = nullptr) {
    auto bits = static_cast<std::uint64_t>(due.what);
    bits = bits << person_bits | due.person;
    bits = bits << person_bits | due.other;
    bits = bits << detail_bits | due.detail;
    bits = bits << 2U | (due.person_visits ? 2U : 0U) | (due.other_visits ? 1U : 0U);
    set_.push(std::bit_cast<std::uint64_t>(time + 0.0), bits, static_cast<detail::Timer*>(needed));
  }

  /// `forever` if nothing is due.
  double next_time() {
    const detail::EventSet::Entry* entry = set_.front();
    return entry != nullptr ? std::bit_cast<double>(entry->time) : forever;
  }

  Due take() {
    std::uint64_t bits = set_.front()->order;
    set_.pop();
    const auto next = [&](unsigned width) {
      const auto field = static_cast<Index>(bits & ((std::uint64_t{1} << width) - 1));
      bits >>= width;
      return field;
    };
    Due due;
    due.other_visits = next(1) != 0;
    due.person_visits = next(1) != 0;
    due.detail = next(detail_bits);
    due.other = next(person_bits);
    due.person = next(person_bits);
    due.what = static_cast<Due::What>(bits);
    return due;
  }

 private:
  detail::EventSet set_;
};

}  // namespace saltus::epidemic
