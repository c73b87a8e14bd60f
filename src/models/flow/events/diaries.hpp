#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "models/flow/plan/plan.hpp"

namespace saltus::flow {

/// The values of the variables with `each: any`. Only setting one makes an entry.
class Diaries {
 public:
  static constexpr std::size_t max_entries = 5'000'000;

  explicit Diaries(const Plan& plan) : plan_(plan) {}

  double read(Index diary, std::span<const double> keys) const;
  /// The entry's number. Nothing if it is new, and there is no room for more.
  std::optional<Index> place_of(Index diary, std::span<const double> keys);
  void set(Index place, double value) { values_[place] = value; }
  /// "booked[3, 12]"
  std::string name_of(Index place, const expression::Texts& texts) const;

 private:
  struct Key {
    Key(Index which, std::span<const double> given);
    bool operator==(const Key&) const = default;

    Index diary;
    std::array<double, expression::max_keys> keys{};
  };
  struct Hash {
    std::size_t operator()(const Key& key) const;
  };

  const Plan& plan_;
  std::unordered_map<Key, Index, Hash> places_;
  std::vector<double> values_;
  std::vector<const Key*> keys_;  // By place.
};

}  // namespace saltus::flow
