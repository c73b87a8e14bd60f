#pragma once

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "saltus/process/delay.hpp"
#include "saltus/process/detail/combination.hpp"

namespace saltus {

/// What `within` gives: the wait's result, or nothing if time ran out. It must be given a name
/// before it is tested, as g++ 12 miscompiles `if (co_await ...)`.
template <class Value>
class [[nodiscard]] InTime : public std::optional<Value> {
 public:
  using std::optional<Value>::optional;

  explicit operator bool() const& { return this->has_value(); }
  explicit operator bool() const&& = delete;
};

/// What `when_any` gives for a vector of waits.
template <class Value>
struct Winner {
  std::size_t index;
  Value value;
};

namespace detail {

template <class... Parts>
class [[nodiscard("a wait does nothing without co_await")]] WhenAny final
    : public Race<std::tuple<Parts...>, Parts...> {
 public:
  using Race<std::tuple<Parts...>, Parts...>::Race;

  template <std::size_t Index = 0>
  std::variant<ValueOf<Parts>...> take() {
    if constexpr (Index + 1 < sizeof...(Parts)) {
      if (this->winner() != Index) return take<Index + 1>();
    }
    return std::variant<ValueOf<Parts>...>(std::in_place_index<Index>,
                                           value_of(std::get<Index>(this->parts())));
  }
};

template <class Part>
class [[nodiscard("a wait does nothing without co_await")]] WhenAnyOfMany final
    : public Race<std::vector<Part>, Part> {
 public:
  using Race<std::vector<Part>, Part>::Race;

  Winner<ValueOf<Part>> take() { return {this->winner(), value_of(this->parts()[this->winner()])}; }
};

template <class Part>
class [[nodiscard("a wait does nothing without co_await")]] Within final
    : public Race<std::tuple<Part, TimeWait>, Part> {
 public:
  using Race<std::tuple<Part, TimeWait>, Part>::Race;

  InTime<ValueOf<Part>> take() {
    if (this->winner() != 0) return {};
    return InTime<ValueOf<Part>>(std::in_place, value_of(std::get<0>(this->parts())));
  }
};

template <class... Parts>
class [[nodiscard("a wait does nothing without co_await")]] WhenAll final
    : public Gathering<std::tuple<Parts...>, Parts...> {
 public:
  using Gathering<std::tuple<Parts...>, Parts...>::Gathering;

  std::tuple<ValueOf<Parts>...> take() {
    return std::apply(
        [](Parts&... each) { return std::tuple<ValueOf<Parts>...>{value_of(each)...}; },
        this->parts());
  }
};

template <class Part>
class [[nodiscard("a wait does nothing without co_await")]] WhenAllOfMany final
    : public Gathering<std::vector<Part>, Part> {
 public:
  using Gathering<std::vector<Part>, Part>::Gathering;

  std::vector<ValueOf<Part>> take() {
    std::vector<ValueOf<Part>> values;
    values.reserve(this->parts().size());
    for (Part& part : this->parts()) values.push_back(value_of(part));
    return values;
  }
};

template <class Given>
std::vector<WaitFor<Given>> make_waits(std::vector<Given>& given) {
  std::vector<WaitFor<Given>> waits;
  waits.reserve(given.size());
  for (Given& each : given) waits.push_back(make_wait(std::move(each)));
  return waits;
}

}  // namespace detail

/// Waits for the first of several, and withdraws the rest: just one of them takes effect. Of those
/// that need no waiting, the first listed wins. It gives a `std::variant` whose `index()` is the
/// winner's place, with `std::monostate` for a wait that has no result.
template <detail::Waitable... Waits>
  requires(sizeof...(Waits) > 0)
auto when_any(Waits&&... waits) {
  return detail::WhenAny<detail::WaitFor<Waits>...>(
      {detail::make_wait(std::forward<Waits>(waits))...});
}

/// The same for any number of waits of one kind, but not none. It gives a `Winner`.
template <detail::Waitable Wait>
auto when_any(std::vector<Wait> waits) {
  if (waits.empty()) throw std::invalid_argument("when_any needs something to wait for");
  return detail::WhenAnyOfMany<detail::WaitFor<Wait>>(detail::make_waits(waits));
}

/// Waits until each of several times, signals, conditions and processes has come, and gives a
/// `std::tuple` of their results.
template <detail::Waitable... Waits>
  requires(sizeof...(Waits) > 0)
auto when_all(Waits&&... waits) {
  return detail::WhenAll<detail::WaitFor<Waits>...>(
      {detail::make_wait(std::forward<Waits>(waits))...});
}

/// The same for any number of waits of one kind. It gives a `std::vector`.
template <detail::Waitable Wait>
auto when_all(std::vector<Wait> waits) {
  return detail::WhenAllOfMany<detail::WaitFor<Wait>>(detail::make_waits(waits));
}

/// Waits for at most `limit`, which may be infinite, and gives an `InTime`. What comes at the very
/// end of the limit is in time.
template <detail::Waitable Wait>
auto within(double limit, Wait&& wait) {
  return detail::Within<detail::WaitFor<Wait>>(
      {detail::make_wait(std::forward<Wait>(wait)),
       detail::TimeWait(detail::TimeWait::Kind::limit, limit)});
}

}  // namespace saltus
