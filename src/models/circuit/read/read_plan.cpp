#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/files.hpp"
#include "base/text.hpp"
#include "models/circuit/read/bench.hpp"
#include "models/circuit/read/reader.hpp"

namespace saltus::circuit {
namespace {

constexpr std::uint64_t max_netlist_bytes = std::uint64_t{512} << 20;

Location locate_in(const std::shared_ptr<const SourceText>& file, std::size_t offset) {
  const std::string_view before = std::string_view(file->text).substr(0, offset);
  return {file, 1 + static_cast<int>(std::ranges::count(before, '\n')),
          1 + static_cast<int>(character_count(before.substr(before.rfind('\n') + 1)))};
}

void read_netlist_file(Reader& reader, const Node& node) {
  const auto name = input::read_text(node, "the name of a .bench file", reader.diagnostics);
  if (!name) return;
  if (name->find('\n') < name->size() - 1) {
    reader.diagnostics.error(node.location(), "'netlist' is the name of a file",
                             "for the netlist's own text, use 'gates'");
    return;
  }
  Files& files = reader.scope.files();
  const auto file = files.text(*name, node.location(), reader.diagnostics, max_netlist_bytes);
  if (!file) return;
  reader.wiring_key = "netlist\n" + *name;
  reader.plan.netlist =
      files.cached<Netlist>(reader.wiring_key, reader.diagnostics, [&](Diagnostics& found) {
        const auto locate = [file](std::size_t offset) { return locate_in(file, offset); };
        return parse_bench(file->text, locate, found);
      });
}

void read_netlist_text(Reader& reader, const Node& node) {
  if (!node.is_scalar()) {
    reader.diagnostics.error(node.location(),
                             "expected the text of a netlist, but found " + node.describe(),
                             "write 'gates: |', and below it lines such as y = AND(a, b)");
    return;
  }
  reader.wiring_key = fmt::format("gates\n{}\n{}", node.location().as_written().to_string(),
                                  hash_bytes(node.text()));
  reader.plan.netlist = reader.scope.files().cached<Netlist>(
      reader.wiring_key, reader.diagnostics, [&](Diagnostics& found) {
        const auto locate = [node](std::size_t offset) { return node.location_at(offset); };
        return parse_bench(node.text(), locate, found);
      });
}

/// Wires are not declared among the model's names: a netlist is free to call one `d`, or `22`.
void check_not_a_wire(Reader& reader, const Node& name) {
  const auto wire = reader.plan.netlist->find(name.text());
  if (!wire) return;
  reader.diagnostics.error(name.location(),
                           fmt::format("{} is already the name of a wire, at {}", name.describe(),
                                       reader.plan.netlist->locate(*wire).to_string()),
                           "one name means one thing: rename one of them");
}

/// Sums and data are often called `s` and `d`, which are units.
void declare_bus(Reader& reader, const Node& name) {
  const auto unit = parse_time_unit(name.text());
  if (unit && unit_symbol(*unit) == name.text()) {
    reader.diagnostics.error(
        name.location(),
        fmt::format("{} stands for {}, so it cannot be the name of a bus", name.describe(),
                    unit_name(*unit)),
        fmt::format("call it '{}_bus', say; its wires may keep their names", name.text()));
    return;
  }
  reader.source.names.declare(name, "bus", reader.diagnostics);
  check_not_a_wire(reader, name);
}

void read_bus(Reader& reader, const Entry& entry) {
  const Netlist& netlist = *reader.plan.netlist;
  Diagnostics& diagnostics = reader.diagnostics;
  declare_bus(reader, entry.key);
  Bus& bus = reader.plan.buses.emplace_back(Bus{entry.key.text()});
  reader.wiring_key += "\n" + bus.name;
  const Node list = reader.scope.resolve(entry.value);
  if (list.is_null() || (list.is_list() && list.items().empty())) {
    diagnostics.error(list.location(), "this bus has no wires",
                      "list them, least significant first: [a0, a1, a2]");
  }
  std::set<Wire> seen;
  for (const Node& item : input::read_list(list, "wires", diagnostics)) {
    if (!input::read_text(item, "the name of a wire", diagnostics)) continue;
    const auto wire = netlist.find(item.text());
    if (!wire) {
      diagnostics.error(item.location(), "there is no wire named " + item.describe(),
                        netlist.guess(item.text()));
    } else if (!seen.insert(*wire).second) {
      diagnostics.error(item.location(), item.describe() + " is in this bus twice");
    } else {
      bus.wires.push_back(*wire);
      reader.wiring_key += fmt::format(" {}", *wire);
    }
  }
}

/// False if the wires and buses are too faulty to judge the rest by.
bool read_wiring(Reader& reader) {
  input::MapReader& root = reader.source.root;
  const Entry* netlist = root.one_of({"netlist", "gates"});
  if (netlist == nullptr) return false;
  const auto read = netlist->key.text() == "netlist" ? read_netlist_file : read_netlist_text;
  read(reader, reader.scope.resolve(netlist->value));
  if (!reader.plan.netlist) return false;
  if (const Node* parameters = root.node().find("parameters")) {
    for (const Entry& entry : parameters->entries()) check_not_a_wire(reader, entry.key);
  }
  const std::size_t errors = reader.diagnostics.error_count();
  if (const Node* buses = root.optional("buses")) {
    for (const Entry& entry : input::read_entries(*buses, "buses", reader.diagnostics)) {
      read_bus(reader, entry);
    }
  }
  return reader.diagnostics.error_count() == errors;
}

bool read_switch(Reader& reader, std::string_view key) {
  const Node* node = reader.source.root.optional(key);
  return node != nullptr &&
         input::read_boolean(reader.scope.resolve(*node), reader.diagnostics).value_or(false);
}

}  // namespace

std::unique_ptr<const Plan> read_plan(ModelSource& source) {
  auto plan = std::make_unique<Plan>();
  Reader reader{source, source.scope, source.diagnostics, *plan};
  input::MapReader& root = source.root;
  root.allow({"buses", "delay", "clock", "initial", "stimulus"});
  plan->time_unit = source.scope.time_unit();
  plan->has_end = source.run.has_duration || source.run.has_max_events;
  plan->transport = read_switch(reader, "transport");
  plan->jitter = read_switch(reader, "jitter");
  if (!read_wiring(reader)) return nullptr;
  read_delays(reader, root.optional("delay"));
  read_clock(reader, root.optional("clock"));
  read_initial(reader, root.optional("initial"));
  read_stimulus(reader, root.optional("stimulus"));
  if (!source.diagnostics.has_errors()) choose_ticks(reader);
  if (source.diagnostics.has_errors()) return nullptr;
  return plan;
}

}  // namespace saltus::circuit
