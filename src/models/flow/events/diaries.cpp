#include "models/flow/events/diaries.hpp"

#include <bit>
#include <cstdint>

namespace saltus::flow {

Diaries::Key::Key(Index which, std::span<const double> given) : diary(which) {
  for (std::size_t i = 0; i < given.size(); ++i) keys[i] = given[i] + 0.0;  // No minus zero.
}

std::size_t Diaries::Hash::operator()(const Key& key) const {
  std::uint64_t hash = key.diary;
  for (const double each : key.keys) {
    hash = (hash ^ std::bit_cast<std::uint64_t>(each)) * 0x9E3779B97F4A7C15U;
    hash ^= hash >> 32U;
  }
  return hash;
}

double Diaries::read(Index diary, std::span<const double> keys) const {
  const auto found = places_.find({diary, keys});
  return found != places_.end() ? values_[found->second] : plan_.diaries[diary].initial;
}

std::optional<Index> Diaries::place_of(Index diary, std::span<const double> keys) {
  const auto [entry, is_new] = places_.try_emplace({diary, keys}, values_.size());
  if (!is_new) return entry->second;
  values_.push_back(plan_.diaries[diary].initial);
  keys_.push_back(&entry->first);
  return values_.size() <= max_entries ? std::optional(entry->second) : std::nullopt;
}

std::string Diaries::name_of(Index place, const expression::Texts& texts) const {
  const DiaryPlan& diary = plan_.diaries[keys_[place]->diary];
  return expression::subscripted(diary.name, std::span(keys_[place]->keys).first(diary.key_count),
                                 texts);
}

}  // namespace saltus::flow
