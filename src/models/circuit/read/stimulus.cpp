#include <fmt/format.h>

#include <algorithm>

#include "expression/values.hpp"
#include "models/circuit/read/reader.hpp"
#include "models/circuit/read/vector_builder.hpp"

namespace saltus::circuit {
namespace {

void set_all(Reader& reader, VectorBuilder& builder, const Node& node) {
  const Node map = reader.scope.resolve(node);
  for (const Entry& entry :
       input::read_entries(map, "values, such as {a: 1, b: 0}", reader.diagnostics)) {
    builder.set(entry, reader.scope, reader.diagnostics);
  }
}

/// Gives the value to each of the wires that the present vector leaves out.
void set_the_rest(Reader& reader, VectorBuilder& builder, std::span<const Wire> wires,
                  const Node& value) {
  const std::size_t errors = reader.diagnostics.error_count();
  for (const Wire wire : wires) {
    if (builder.sets(wire) || reader.diagnostics.error_count() > errors) continue;
    builder.set({Node::scalar(reader.plan.netlist->names[wire], value.location()), value},
                reader.scope, reader.diagnostics);
  }
}

void read_random_vectors(Reader& reader, input::MapReader& map) {
  Stimulus& stimulus = reader.plan.stimulus;
  if (const Node* count = map.required("random")) {
    stimulus.laps =
        reader.scope.resolve(*count).text() == "unlimited"
            ? Stimulus::unlimited
            : expression::read_whole(*count, reader.scope, reader.diagnostics, 1, last_tick)
                  .value_or(1);
  }
  if (const Node* every = map.required("every")) stimulus.period = read_length(reader, *every);
  VectorBuilder builder(reader.plan, GateType::input);
  builder.begin(0);
  if (const Node* inputs = map.optional("inputs")) set_all(reader, builder, *inputs);
  set_the_rest(reader, builder, reader.plan.netlist->inputs,
               Node::scalar("random", map.location("random")));
  stimulus.vectors = builder.finish();
}

void read_listed_vectors(Reader& reader, const Node& map) {
  Stimulus& stimulus = reader.plan.stimulus;
  const RunKeys& run = reader.source.run;
  const Origin origin{run.start ? run.start->value : ClockTime{}};
  std::vector<std::pair<double, const Entry*>> rows;
  for (const Entry& entry :
       input::read_entries(map, "times, such as {0: {a: 1}}", reader.diagnostics)) {
    if (entry.key.text() == "repeat") {
      stimulus.period = read_length(reader, entry.value);
      stimulus.laps = Stimulus::unlimited;
    } else if (const auto time =
                   expression::read_moment(entry.key, reader.scope, origin, reader.diagnostics)) {
      rows.emplace_back(*time, &entry);
    }
  }
  std::ranges::sort(rows);
  VectorBuilder builder(reader.plan, GateType::input);
  for (const auto& [time, entry] : rows) {
    builder.begin(time);
    set_all(reader, builder, entry->value);
    if (stimulus.period == 0 || time < stimulus.period) continue;
    reader.diagnostics.error(entry->key.location(),
                             "this time is never reached, because the stimulus repeats after " +
                                 reader.plan.describe_time(stimulus.period),
                             "all times must be less than 'repeat'");
  }
  stimulus.vectors = builder.finish();
  if (rows.empty()) stimulus.laps = 1;
}

void warn_of_unset_inputs(Reader& reader) {
  const Netlist& netlist = *reader.plan.netlist;
  std::vector<bool> needs_value(netlist.size());
  for (const Wire wire : netlist.sources.wires) needs_value[wire] = true;
  for (const Bus& port : reader.plan.stimulus.vectors->ports) {
    for (const Wire wire : port.wires) needs_value[wire] = false;
  }
  std::vector<Wire> unset = netlist.inputs;
  std::erase_if(unset, [&](Wire wire) { return !needs_value[wire]; });
  if (unset.empty()) return;
  reader.diagnostics.warning(
      reader.source.root.location("stimulus"), "unset_input",
      fmt::format("the stimulus never sets {}, which {} unknown", netlist.list(unset),
                  unset.size() == 1 ? "stays" : "stay"));
}

}  // namespace

void read_initial(Reader& reader, const Node* initial) {
  if (initial == nullptr) return;
  VectorBuilder builder(reader.plan, GateType::flip_flop);
  builder.begin(0);
  const std::vector<Wire>& flip_flops = reader.plan.netlist->flip_flops;
  if (reader.scope.resolve(*initial).is_map()) {
    set_all(reader, builder, *initial);
  } else if (flip_flops.empty()) {
    reader.diagnostics.warning(initial->location(), "unused_initial",
                               "'initial' has no effect: the circuit has no DFF",
                               "other wires start unknown, until the stimulus decides them");
  } else {
    set_the_rest(reader, builder, flip_flops, *initial);
  }
  reader.plan.initial.vectors = builder.finish();
}

void read_stimulus(Reader& reader, const Node* stimulus) {
  const std::size_t errors = reader.diagnostics.error_count();
  const Node node = stimulus != nullptr ? reader.scope.resolve(*stimulus) : Node();
  const auto has = [&](std::string_view key) { return node.find(key) != nullptr; };
  if (node.is_scalar()) {
    reader.diagnostics.error(
        node.location(), "expected a stimulus, but found " + node.describe(),
        "write {0: {a: 1}}, {file: vectors.csv, time: Time} or {random: 100, every: 10}");
  } else if (has("file") || has("time") || has("random") || has("every")) {
    const bool is_table = has("file") || has("time");
    input::MapReader map(node, is_table ? "a 'stimulus' from a file" : "a random 'stimulus'",
                         reader.diagnostics);
    (is_table ? read_stimulus_table : read_random_vectors)(reader, map);
    map.finish();
  } else {
    read_listed_vectors(reader, node);
  }
  if (reader.diagnostics.error_count() == errors) warn_of_unset_inputs(reader);
}

}  // namespace saltus::circuit
