#pragma once

#include <cstdint>

#include "expression/scope.hpp"
#include "models/flow/plan/index.hpp"

namespace saltus::flow {

/// A value that expressions read at run time, packed into an `expression::Slot`.
struct Reading {
  enum class Kind : std::uint8_t {
    attribute,
    variable,
    stock,
    queue,
    busy,
    now,
    first_attribute,  ///< That of a batch's first member.
    last_attribute,
    previous,   ///< What a server was set up for.
    timetable,  ///< The position of the value that is in force.
    // For the next six, the index is a family's.
    pooled_queue,
    pooled_busy,
    // The rest are read with keys. Without any, they give a number that changes when a member does.
    member_queue,
    member_busy,
    member_variable,
    member_stock,
    diary,
    diary_place,  ///< The number of an entry, which is made if it is new.
  };

  static Reading of(expression::Slot slot) { return {Kind(slot >> 24), slot & 0xffffff}; }
  expression::Slot slot() const { return static_cast<expression::Slot>(kind) << 24 | index; }

  /// Whether each entity has its own.
  bool is_personal() const {
    return kind == Kind::attribute || kind == Kind::first_attribute || kind == Kind::last_attribute;
  }
  bool is_of_resources() const {
    return kind == Kind::queue || kind == Kind::busy ||
           (kind >= Kind::pooled_queue && kind <= Kind::member_busy);
  }
  bool is_of_stocks() const { return kind == Kind::stock || kind == Kind::member_stock; }

  Kind kind;
  Index index = 0;
};

}  // namespace saltus::flow
