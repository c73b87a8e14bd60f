#include "models/circuit/read/vector_builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "base/text.hpp"

namespace saltus::circuit {
namespace {

constexpr std::size_t max_bits = 500'000'000;
constexpr std::size_t max_settings = 100'000'000;

/// Whether it is a value as other tools write it, such as z or 4'b1010.
bool is_foreign_value(std::string_view text) {
  constexpr std::array<std::string_view, 7> words{"z", "u", "unknown", "high", "low", "on", "off"};
  return text.find('\'') != std::string_view::npos ||
         std::ranges::find(words, fold(text)) != words.end();
}

}  // namespace

VectorBuilder::VectorBuilder(const Plan& plan, GateType settable)
    : plan_(plan), settable_(settable), set_in_(plan.netlist->size()) {
  for (const Bus& bus : plan.buses) buses_.emplace(bus.name, &bus);
}

std::optional<Bus> VectorBuilder::find(std::string_view name) const {
  if (const auto wire = plan_.netlist->find(name)) return Bus{std::string(name), {*wire}};
  const auto bus = buses_.find(name);
  return bus != buses_.end() ? std::optional(*bus->second) : std::nullopt;
}

std::optional<Fault> VectorBuilder::check_name(std::string_view name) const {
  if (ports_.contains(name)) return std::nullopt;
  const Netlist& netlist = *plan_.netlist;
  const bool is_input = settable_ == GateType::input;
  const std::optional<Bus> bus = find(name);
  if (!bus) {
    std::vector<std::string> names;
    for (const Bus& each : plan_.buses) {
      if (netlist.types[each.wires.front()] == settable_) names.push_back(each.name);
    }
    for (const Wire wire : is_input ? netlist.inputs : netlist.flip_flops) {
      if (names.size() < 1000) names.push_back(netlist.names[wire]);
    }
    return Fault{fmt::format("there is no {} or bus named {}", is_input ? "input" : "flip-flop",
                             quote(name)),
                 suggest(name, names)};
  }
  for (const Wire wire : bus->wires) {
    if (netlist.types[wire] == settable_) continue;
    const std::string& own = netlist.names[wire];
    return Fault{fmt::format("{} is not {}, so it cannot be set here",
                             own == name ? quote(own) : quote(own) + " in " + quote(name),
                             is_input ? "an input" : "a flip-flop"),
                 fmt::format("it is driven by the {} at {}", circuit::name(netlist.types[wire]),
                             netlist.locate(wire).to_string())};
  }
  return std::nullopt;
}

VectorBuilder::Port VectorBuilder::port(std::string_view name) {
  const auto [found, is_new] = ports_.emplace(name, static_cast<Port>(ports_.size()));
  if (is_new) {
    vectors_.ports.push_back(*find(name));
    draws_of_port_.push_back(0);
  }
  return found->second;
}

void VectorBuilder::begin(double time) {
  if (!vectors_.times.empty() && vectors_.times.back() == time) return;
  vectors_.times.push_back(time);
  vectors_.starts.push_back(static_cast<std::uint32_t>(vectors_.settings.size()));
}

std::optional<Fault> VectorBuilder::add(Port port, Vectors::Setting::Kind kind) {
  const std::vector<Wire>& wires = vectors_.ports[port].wires;
  is_full_ =
      vectors_.bits.size() + wires.size() > max_bits || vectors_.settings.size() >= max_settings;
  if (is_full_) {
    return Fault{fmt::format("a stimulus can hold at most {} values, with {} bits in all",
                             max_settings, max_bits),
                 "random vectors and 'repeat' need no room"};
  }
  for (const Wire wire : wires) {
    if (sets(wire)) {
      return Fault{fmt::format("{} is set twice at {}", quote(plan_.netlist->names[wire]),
                               plan_.describe_time(vectors_.times.back()))};
    }
    set_in_[wire] = vectors_.times.size();
  }
  const bool is_fixed = kind == Vectors::Setting::Kind::fixed;
  const std::size_t place = is_fixed ? vectors_.bits.size() : vectors_.draws.size();
  vectors_.settings.push_back({port, static_cast<std::uint32_t>(place), kind});
  if (is_fixed) vectors_.bits.resize(place + wires.size());
  return std::nullopt;
}

std::span<Logic> VectorBuilder::last_bits() {
  return std::span(vectors_.bits).subspan(vectors_.settings.back().place);
}

std::optional<Fault> VectorBuilder::set_literal(Port port, std::string_view text) {
  if (auto fault = add(port, Vectors::Setting::Kind::fixed)) return fault;
  return literal_to_bits(text, last_bits());
}

std::optional<Fault> VectorBuilder::set_number(Port port, double number) {
  if (auto fault = add(port, Vectors::Setting::Kind::fixed)) return fault;
  return number_to_bits(number, last_bits());
}

void VectorBuilder::set(const Entry& entry, const expression::Scope& scope,
                        Diagnostics& diagnostics) {
  const auto report = [&](const Node& node, const std::optional<Fault>& fault) {
    if (fault) diagnostics.error(node.location(), fault->cause, fault->fix);
    return fault.has_value();
  };
  const Node value = entry.value.text() == "random" ? entry.value : scope.resolve(entry.value);
  if (report(entry.key, check_name(entry.key.text()))) return;
  const Port own = port(entry.key.text());
  if (is_literal(value.text())) {
    report(value, set_literal(own, value.text()));
    return;
  }
  if (value.text() == "random") {
    report(value, add(own, Vectors::Setting::Kind::random_bits));
    return;
  }
  if (is_foreign_value(value.text())) {
    report(value, Fault{value.describe() + " is not a value for a wire or a bus",
                        "write it like 0, 1, 255, 0xFF or 0b1010, or x for unknown"});
    return;
  }
  const expression::Expression expression =
      expression::compile(value, scope, diagnostics, expression::Want::level);
  if (const auto number = expression.constant()) {
    report(value, set_number(own, *number));
  } else if (expression.valid() && !report(value, add(own, Vectors::Setting::Kind::drawn))) {
    vectors_.draws.push_back(
        {expression, fmt::format("value/{} ({})", entry.key.text(), ++draws_of_port_[own])});
  }
}

std::shared_ptr<const Vectors> VectorBuilder::finish() {
  return std::make_shared<const Vectors>(std::move(vectors_));
}

}  // namespace saltus::circuit
