#include "fitting/cases/writing/steps_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fitting/cases/writing/chances.hpp"
#include "fitting/model/text.hpp"
#include "saltus/random/stream.hpp"

namespace saltus::fitting::cases {
namespace {

/// Where a list of steps stands.
struct Spot {
  std::size_t indent = 0;
  Index branch = 0;  ///< The innermost parallel branch, as a block; 0 outside any.

  [[nodiscard]] Spot deeper(std::size_t more) const { return {indent + more, branch}; }
};

/// The first line of an item in a list.
std::string item(std::string_view key, std::string_view expression, std::size_t indent) {
  return entry(key, expression, indent + 2).replace(indent, 1, "-");
}

std::string line(std::size_t indent, std::string_view text) {
  return fmt::format("{:{}}{}\n", "", indent, text);
}

class StepWriter {
 public:
  StepWriter(const ProcessModel& model, const ProcessNames& names, Unit unit, const Probes* probes)
      : model_(&model), names_(&names), unit_(unit), probes_(probes) {}

  std::string write() && {
    const Spot top{6};
    const double cases = model_->cases[0] + model_->cases[1];
    probe(top, "set: {came__: now, since__0: now, path__: 0}");
    if (model_->cases[1] > 0) {
      text_ +=
          comment("Some cases are held up far longer than the rest. The log does not say why.", 6) +
          line(6, "- set:") +
          entry(names_->slow,
                fmt::format("bernoulli(chance({}, observations={}))",
                            percent_text(model_->cases[1] / cases), cases),
                10);
    }
    add(0, top);
    if (probes_ == nullptr) return std::move(text_);
    std::string records = "cycle__: now - came__";
    for (std::size_t i = 0; i < probes_->paths.size(); ++i)
      records += fmt::format(", {}: path__ == {:.0f}", Probes::path(i), probes_->paths[i]);
    for (std::size_t i = 0; i < probes_->times.size(); ++i)
      records += fmt::format(", {}: now - came__ <= {}", Probes::within(i), probes_->times[i]);
    probe(top, "record: {" + records + "}");
    return std::move(text_);
  }

 private:
  void probe(Spot spot, const std::string& step) {
    if (probes_ != nullptr) text_ += line(spot.indent, "- " + step);
  }

  void add(Index number, Spot spot) {
    add_delay(number, Delay::Place::before, spot);
    add_block(number, spot);
    add_delay(number, Delay::Place::after, spot);
  }

  void add_block(Index number, Spot spot) {
    const Block& block = model_->tree.blocks[number];
    switch (block.kind) {
      case Block::Kind::activity:
        return add_activity(number, spot);
      case Block::Kind::sequence:
        if (block.parts.empty()) text_ += item("delay", "0", spot.indent);
        for (const Index part : block.parts) add(part, spot);
        return;
      case Block::Kind::parallel:
        return add_parallel(number, spot);
      case Block::Kind::repeat:
      case Block::Kind::loop:
        return add_loop(number, spot);
      case Block::Kind::choice:
      case Block::Kind::optional:
      case Block::Kind::by_role:
        return add_choice(number, spot);
    }
  }

  [[nodiscard]] const DelayModel* delay_at(Index block, Delay::Place place) const {
    const auto found = std::ranges::find_if(model_->delays, [&](const DelayModel& delay) {
      return delay.block == block && delay.place == place;
    });
    return found == model_->delays.end() ? nullptr : &*found;
  }

  void add_delay(Index block, Delay::Place place, Spot spot) {
    const DelayModel* delay = delay_at(block, place);
    if (delay == nullptr) return;
    std::string length = delay->law.expression;
    if (delay->slow_law)
      length = fmt::format("if({}, {}, {})", names_->slow, delay->slow_law->expression, length);
    std::string words =
        fmt::format("A delay that is no queue, of {} on average{}.", time_text(delay->mean, unit_),
                    delay->in_working_time ? ", in working time" : "");
    if (delay->factor != 1) {
      length = fmt::format("{} * {}", amount_text(delay->factor, {}, 3), length);
      words += " The factor brings the model's waits to the log's.";
    }
    text_ += comment(words, spot.indent);
    if (delay->in_working_time) {
      text_ += item("use", names_->roles[model_->tree.blocks[block].role].hours, spot.indent) +
               entry("for", length, spot.indent + 2);
    } else {
      text_ += item("delay", length, spot.indent);
    }
  }

  void add_activity(Index number, Spot spot) {
    const Block& block = model_->tree.blocks[number];
    const BlockModel& own = model_->blocks[number];
    probe(spot, fmt::format("record: {{{}: now - since__{}}}", Probes::delay(number), spot.branch));
    text_ += comment(
        fmt::format(
            "{}: done {} times{}.", quote_name(block.activity), own.work.count,
            own.work.mean > 0 ? ", in " + time_text(own.work.mean, unit_) + " on average" : ""),
        spot.indent);
    if (block.role == no_index) {
      text_ += item("delay", own.work.expression, spot.indent);
    } else {
      if (own.is_unmeasured)
        text_ +=
            comment("The log does not show how long this takes: put in your own.", spot.indent);
      text_ += item("use", names_->roles[block.role].resource, spot.indent) +
               entry("for", own.work.expression, spot.indent + 2);
      if (model_->wrap_ups[block.role].count > 0)
        text_ += entry("wrap_up", model_->wrap_ups[block.role].expression, spot.indent + 2);
      if (own.goes_first) text_ += line(spot.indent + 2, "priority: -1  # It passes all who wait.");
    }
    probe(spot, fmt::format("record: {{{}: now - since__{}, {}: {}}}", Probes::lag(number),
                            spot.branch, Probes::work(number), yaml_quoted(own.work.expression)));
    probe(spot, fmt::format("set: {{since__{}: now, path__: path__ + {:.0f}}}", spot.branch,
                            path_mark(block.activity)));
  }

  [[nodiscard]] std::string quote_name(Index activity) const {
    return '"' + model_->activities[activity] + '"';
  }

  void add_parallel(Index number, Spot spot) {
    const std::vector<Index>& parts = model_->tree.blocks[number].parts;
    std::string latest = fmt::format("since__{}", spot.branch);
    for (const Index part : parts) {
      probe(spot, fmt::format("set: {{since__{}: since__{}}}", part, spot.branch));
      latest += fmt::format(", since__{}", part);
    }
    text_ += line(spot.indent, "- parallel:");
    for (std::size_t i = 0; i < parts.size(); ++i) {
      text_ += line(spot.indent + 4, fmt::format("- # Branch {} of {}", i + 1, parts.size()));
      add(parts[i], {spot.indent + 6, parts[i]});
    }
    if (delay_at(number, Delay::Place::beside) != nullptr) {
      text_ += line(spot.indent + 4, "- # Meanwhile");
      add_delay(number, Delay::Place::beside, spot.deeper(6));
    }
    probe(spot, fmt::format("set: {{since__{}: \"max({})\"}}", spot.branch, latest));
  }

  void end_choice(const Chances& chances, Spot spot) {
    if (chances.observations >= 2)
      text_ += line(spot.indent + 2, fmt::format("observations: {}", chances.observations));
  }

  void add_choice(Index number, Spot spot) {
    const Block& block = model_->tree.blocks[number];
    std::vector<ByPace<double>> counts;
    counts.reserve(block.parts.size() + 1);
    for (const Index part : block.parts) counts.push_back(model_->blocks[part].passes);
    if (block.kind == Block::Kind::optional) {
      const ByPace<double>& all = model_->blocks[number].passes;
      counts.push_back({all[0] - counts[0][0], all[1] - counts[0][1]});
    }
    const Chances chances = spell_chances(counts, names_->slow);
    if (block.kind == Block::Kind::by_role) text_ += comment("Several roles do this.", spot.indent);
    text_ += line(spot.indent, "- choose:");
    for (std::size_t i = 0; i < block.parts.size(); ++i) {
      text_ += i < chances.expressions.size()
                   ? item("chance", chances.expressions[i], spot.indent + 4) +
                         line(spot.indent + 6, "steps:")
                   : line(spot.indent + 4, "- steps:");
      add(block.parts[i], spot.deeper(8));
    }
    end_choice(chances, spot);
  }

  void add_loop(Index number, Spot spot) {
    const Block& block = model_->tree.blocks[number];
    const std::string repeats = spell_repeats(model_->blocks[number].repeats, names_->slow);
    const std::string& counter = names_->counters[number];
    if (!repeats.empty()) {
      text_ += comment("How many times it goes round again.", spot.indent) +
               line(spot.indent, "- set:") + entry(counter, repeats, spot.indent + 4);
    }
    text_ += item("label", names_->labels[number], spot.indent);
    add(block.parts[0], spot);
    const Chances chances =
        spell_chances(repeats_as_choice(model_->blocks[number].repeats), names_->slow);
    text_ += comment("Rework: some go round again.", spot.indent) + line(spot.indent, "- choose:") +
             (repeats.empty() ? item("chance", chances.expressions[0], spot.indent + 4)
                              : item("if", counter + " > 0", spot.indent + 4)) +
             line(spot.indent + 6, "steps:");
    if (!repeats.empty())
      text_ += line(spot.indent + 8, fmt::format("- set: {{{0}: {0} - 1}}", counter));
    if (block.kind == Block::Kind::loop) add(block.parts[1], spot.deeper(8));
    text_ += item("goto", names_->labels[number], spot.indent + 8);
    if (repeats.empty()) end_choice(chances, spot);
  }

  const ProcessModel* model_;
  const ProcessNames* names_;
  Unit unit_;
  const Probes* probes_;
  std::string text_;
};

}  // namespace

double path_mark(Index activity) {
  return std::floor(1e9 * Stream(1, 0, "paths").uniform_at(activity));
}

std::string write_steps(const ProcessModel& model, const ProcessNames& names, Unit unit,
                        const Probes* probes) {
  return StepWriter(model, names, unit, probes).write();
}

}  // namespace saltus::fitting::cases
