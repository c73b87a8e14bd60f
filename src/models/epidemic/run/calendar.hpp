#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>

#include "models/epidemic/plan.hpp"
#include "saltus/kernel/detail/event_set.hpp"

namespace saltus::epidemic {

/// Something that is due. Nothing is ever cancelled, and it is small enough to be its own key.
struct Due {
  /// In the order in which they happen within an instant.
  enum class What : std::uint8_t {
    midnight,
    first_case,
    infections,  ///< Those that have waited for a time of the grid.
    end_of_spell,
    dose,             ///< `detail` is the policy, and `other` its round.
    more_own_places,  ///< Draw the person's next contacts in their own places; `other` is the
                      ///< round.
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
/// when it was scheduled. The next few can be seen, so that what they need is fetched in time.
class Calendar {
 public:
  static constexpr std::size_t foresight = 8;

  /// No two may be alike.
  void add(double time, const Due& due) {
    const Key key{std::bit_cast<std::uint64_t>(time + 0.0), pack(due)};
    // The set holds only what is later than all that is in sight, and only if that is full.
    if (seen_ == foresight) {
      const Key last = std::max(key, ahead(foresight - 1));
      later_.push(last.first, last.second, nullptr);
      if (last == key) return;
      --seen_;
    }
    std::size_t place = seen_++;
    for (; place > 0 && key < ahead(place - 1); --place) ahead(place) = ahead(place - 1);
    ahead(place) = key;
  }

  /// `forever` if nothing is due.
  [[nodiscard]] double next_time() const {
    return seen_ > 0 ? std::bit_cast<double>(sight_[head_].first) : forever;
  }

  Due take() {
    const Due due = unpack(ahead(0).second);
    head_ = (head_ + 1) % foresight;
    --seen_;
    if (const detail::EventSet::Entry* entry = later_.front()) {
      ahead(seen_++) = {entry->time, entry->order};
      later_.pop();
    }
    return due;
  }

  [[nodiscard]] bool is_busy() const { return seen_ == foresight; }
  /// What is due after so many others, if the calendar is busy.
  [[nodiscard]] Due peek(std::size_t others) const {
    return unpack(sight_[(head_ + others) % foresight].second);
  }

 private:
  using Key = std::pair<std::uint64_t, std::uint64_t>;  // The bits of the time, and of the Due.

  static constexpr unsigned person_bits = 25;
  static constexpr unsigned detail_bits = 8;
  static_assert(max_people < 1U << person_bits && max_kinds < 1U << detail_bits);

  static std::uint64_t pack(const Due& due) {
    auto bits = static_cast<std::uint64_t>(due.what);
    bits = bits << person_bits | due.person;
    bits = bits << person_bits | due.other;
    bits = bits << detail_bits | due.detail;
    return bits << 2U | (due.person_visits ? 2U : 0U) | (due.other_visits ? 1U : 0U);
  }

  static Due unpack(std::uint64_t bits) {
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

  Key& ahead(std::size_t others) { return sight_[(head_ + others) % foresight]; }

  std::array<Key, foresight> sight_{};  // A ring, in order from `head_`.
  std::size_t head_ = 0;
  std::size_t seen_ = 0;
  detail::EventSet later_;
};

}  // namespace saltus::epidemic
