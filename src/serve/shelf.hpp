#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>

#include "saltus/experiment/results.hpp"
#include "serve/question.hpp"

namespace saltus::serve {

/// The latest answer of each view, for the page to fetch. Threads may share it.
class Shelf {
 public:
  struct Item {
    Results results;
    std::string animation;  ///< Empty but for that view.
  };

  /// Gives the name by which it is found.
  std::string put(View view, std::shared_ptr<const Item> item) {
    const std::scoped_lock lock(mutex_);
    auto& place = places_.at(static_cast<std::size_t>(view));
    place = {std::to_string(++count_), std::move(item)};
    return place.first;
  }

  /// Null once another has taken its place.
  std::shared_ptr<const Item> find(const std::string& name) {
    const std::scoped_lock lock(mutex_);
    for (const auto& [its_name, item] : places_) {
      if (its_name == name) return item;
    }
    return nullptr;
  }

 private:
  std::mutex mutex_;
  std::array<std::pair<std::string, std::shared_ptr<const Item>>, 5> places_;
  std::uint64_t count_ = 0;
};

}  // namespace saltus::serve
