#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// What a film is written in.
namespace saltus::film {

/// Numbers packed into text, which a `TapeReader` in src/animation/player/tape.js reads back.
class Tape {
 public:
  Tape() = default;
  /// It adds what it writes to `bytes`, which must outlive it.
  explicit Tape(std::size_t& bytes) : bytes_(&bytes) {}

  /// Below 2^53. It takes a byte for every five bits.
  void whole(std::uint64_t value);
  /// Exactly. It takes twelve bytes, unless it is whole.
  void number(double value);

  const std::string& text() const { return text_; }

 private:
  void put(std::uint64_t six_bits);

  std::string text_;
  std::size_t* bytes_ = nullptr;
};

/// A JSON value that is safe within a page's `script` element, whatever text it holds.
class Data {
 public:
  using Members = std::initializer_list<std::pair<std::string_view, Data>>;

  // NOLINTBEGIN(google-explicit-constructor): values are written in place.
  Data() = default;
  template <std::same_as<bool> Flag>
  Data(Flag flag) : json_(flag ? "true" : "false") {}
  template <std::integral Whole>
    requires(!std::same_as<Whole, bool>)
  Data(Whole number) : json_(std::to_string(number)) {}
  /// Null unless it is finite.
  Data(double number);
  Data(std::string_view text);
  Data(const std::string& text) : Data(std::string_view(text)) {}
  Data(const char* text) : Data(std::string_view(text)) {}
  Data(const Tape& tape) : json_('"' + tape.text() + '"') {}
  template <class Value>
  Data(const std::optional<Value>& value) : Data(value ? Data(*value) : Data()) {}
  template <class First, class Second>
  Data(const std::pair<First, Second>& pair) : Data(std::vector<Data>{pair.first, pair.second}) {}
  template <class Item>
  Data(const std::vector<Item>& items) : json_("[") {
    for (const Item& item : items) append(Data(item).json_);
    json_ += ']';
  }
  // NOLINTEND(google-explicit-constructor)

  static Data object(Members members);

  const std::string& json() const { return json_; }

 private:
  /// Adds an item to a list or an object that is still open.
  void append(std::string_view item);

  std::string json_ = "null";
};

}  // namespace saltus::film
