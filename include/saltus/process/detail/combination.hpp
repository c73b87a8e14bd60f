#pragma once

#include <bitset>
#include <cstddef>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "saltus/process/detail/wait.hpp"

namespace saltus::detail {

template <class Part>
auto value_of(Part& part) {
  if constexpr (std::is_void_v<decltype(part.take())>) {
    return std::monostate();
  } else {
    return part.take();
  }
}

template <class Part>
using ValueOf = decltype(value_of(std::declval<Part&>()));

template <class... Parts, class Visit>
void for_each_part(std::tuple<Parts...>& parts, Visit visit) {
  std::size_t index = 0;
  std::apply([&](Parts&... each) { (visit(each, index++), ...); }, parts);
}

template <class Part, class Visit>
void for_each_part(std::vector<Part>& parts, Visit visit) {
  for (std::size_t index = 0; index < parts.size(); ++index) visit(parts[index], index);
}

template <class... Parts>
std::size_t index_of_part(std::tuple<Parts...>& parts, const Wait& wanted) {
  std::size_t found = 0;
  for_each_part(parts, [&](const Wait& part, std::size_t index) {
    if (&part == &wanted) found = index;
  });
  return found;
}

template <class Part>
std::size_t index_of_part(std::vector<Part>& parts, const Wait& wanted) {
  return static_cast<std::size_t>(&static_cast<const Part&>(wanted) - parts.data());
}

template <class... Parts>
std::bitset<sizeof...(Parts)> flags_for(const std::tuple<Parts...>& /*parts*/) {
  return {};
}

template <class Part>
std::vector<bool> flags_for(const std::vector<Part>& parts) {
  return std::vector<bool>(parts.size());
}

/// A wait made of others, which are in a tuple or a vector.
template <class Parts>
class Combination : public Wait {
 public:
  explicit Combination(Parts&& parts) : parts_(std::move(parts)) {}

  void attach(Task& task, Wait* parent) {
    Wait::attach(task, parent);
    for_each_part(parts_, [&](auto& part, std::size_t) { part.attach(task, this); });
  }
  void withdraw() final {
    for_each_part(parts_, [](auto& part, std::size_t) { part.withdraw(); });
  }
  void pause(bool lose_work) final {
    for_each_part(parts_, [=](auto& part, std::size_t) { part.pause(lose_work); });
  }
  void resume() final {
    for_each_part(parts_, [](auto& part, std::size_t) { part.resume(); });
  }

 protected:
  Parts& parts() { return parts_; }

 private:
  Parts parts_;
};

template <class Parts, class... Kinds>
class Race : public Combination<Parts> {
  static_assert(!(Kinds::owns_the_only_copy || ...),
                "an item that cannot be copied would be lost with the race: use put_from");

 public:
  static constexpr bool transfers = (Kinds::transfers || ...);

  using Combination<Parts>::Combination;

  bool try_now() final {
    bool won = false;
    for_each_part(this->parts(), [&](auto& part, std::size_t index) {
      if (won || !part.try_now()) return;
      won = true;
      winner_ = index;
    });
    return won;
  }
  void enlist() final {
    for_each_part(this->parts(), [](auto& part, std::size_t) { part.enlist(); });
  }

 protected:
  std::size_t winner() const { return winner_; }

 private:
  void part_completed(Wait& part, bool even_if_paused) final {
    winner_ = index_of_part(this->parts(), part);
    this->complete(even_if_paused);
  }

  std::size_t winner_ = 0;
};

template <class Parts, class... Kinds>
class Gathering : public Combination<Parts> {
  static_assert(!(Kinds::transfers || ...),
                "what came first would be lost if when_all were cut short: use acquire_all for "
                "resources, and get or put one at a time");

 public:
  explicit Gathering(Parts&& parts)
      : Combination<Parts>(std::move(parts)),
        done_(flags_for(this->parts())),
        left_(done_.size()) {}

  bool try_now() final {
    for_each_part(this->parts(), [&](auto& part, std::size_t index) {
      if (done_[index] || !part.try_now()) return;
      part.withdraw();
      done_[index] = true;
      --left_;
    });
    return left_ == 0;
  }
  void enlist() final {
    for_each_part(this->parts(), [&](auto& part, std::size_t index) {
      if (!done_[index]) part.enlist();
    });
  }

 private:
  void part_completed(Wait& part, bool even_if_paused) final {
    done_[index_of_part(this->parts(), part)] = true;
    if (--left_ == 0) this->complete(even_if_paused);
  }

  decltype(flags_for(std::declval<Parts>())) done_;
  std::size_t left_;
};

}  // namespace saltus::detail
