#include "models/circuit/run/player.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "base/text.hpp"
#include "models/circuit/bits.hpp"

namespace saltus::circuit {

Player::Player(const Plan& plan, const Stimulus& stimulus, const Replication& replication)
    : plan_(plan),
      vectors_(*stimulus.vectors),
      laps_(stimulus.laps),
      period_(plan.ticks.nearest(stimulus.period)) {
  for (const auto& [expression, stream] : vectors_.draws) {
    draws_.emplace_back(expression, replication.seed, replication.number, replication.antithetic,
                        stream);
  }
  for (const Vectors::Setting& setting : vectors_.settings) {
    if (setting.kind != Vectors::Setting::Kind::random_bits) continue;
    coin_of_.resize(plan.netlist->size(), none);
    for (const Wire wire : vectors_.ports[setting.port].wires) {
      if (coin_of_[wire] != none) continue;
      coin_of_[wire] = static_cast<std::uint32_t>(coins_.size());
      coins_.push_back(replication.stream("bit/" + plan.netlist->names[wire]));
    }
  }
}

std::optional<Tick> Player::next_time() const {
  if (vectors_.times.empty() || lap_ == laps_) return std::nullopt;
  return lap_ * period_ + plan_.ticks.nearest(vectors_.times[next_]);
}

std::span<const Logic> Player::bits_of(const Vectors::Setting& setting) {
  const Bus& port = vectors_.ports[setting.port];
  if (setting.kind == Vectors::Setting::Kind::fixed) {
    return std::span(vectors_.bits).subspan(setting.place, port.wires.size());
  }
  drawn_.resize(port.wires.size());
  if (setting.kind == Vectors::Setting::Kind::random_bits) {
    for (std::size_t bit = 0; bit < drawn_.size(); ++bit) {
      drawn_[bit] = coins_[coin_of_[port.wires[bit]]].uniform() < 0.5 ? Logic::zero : Logic::one;
    }
  } else if (const auto fault = number_to_bits(draws_[setting.place](), drawn_)) {
    throw std::runtime_error(fmt::format(
        "{}: at {}, the value drawn for {} cannot be used: {}",
        vectors_.draws[setting.place].expression.location().to_string(),
        plan_.describe_time(plan_.ticks.time(*next_time())), quote(port.name), fault->cause));
  }
  return drawn_;
}

void Player::play(Gates& gates) {
  for (const Vectors::Setting& setting : vectors_.settings_of(next_)) {
    const std::span<const Logic> bits = bits_of(setting);
    const std::vector<Wire>& wires = vectors_.ports[setting.port].wires;
    for (std::size_t bit = 0; bit < wires.size(); ++bit) gates.set(wires[bit], bits[bit]);
  }
  if (++next_ < vectors_.times.size()) return;
  next_ = 0;
  ++lap_;
}

}  // namespace saltus::circuit
