#include "experiment/model_file/variants.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "experiment/limits.hpp"
#include "experiment/model_file/sweep.hpp"
#include "input/yaml/map_reader.hpp"
#include "input/yaml/yaml.hpp"

namespace saltus {
namespace {

bool assigns(const std::vector<Entry>& assignments, const std::string& name) {
  return std::ranges::any_of(assignments,
                             [&](const Entry& entry) { return entry.key.text() == name; });
}

bool alike(const Variant& one, const Variant& other) {
  return std::ranges::equal(one.assignments, other.assignments, [](const auto& a, const auto& b) {
    return a.key.text() == b.key.text() && a.value.is_scalar() && a.value.text() == b.value.text();
  });
}

class VariantLister {
 public:
  VariantLister(const Overrides& overrides, const expression::Scope& scope,
                Diagnostics& diagnostics)
      : overrides_(overrides),
        scope_(scope),
        diagnostics_(diagnostics),
        parameters_(scope.parameter_names()),
        sweep_flag_(overrides.goal ? "--vary" : "--sweep") {}

  std::vector<Variant> list(const Node* scenarios) {
    if (scenarios != nullptr) read_scenarios(*scenarios);
    for (const std::string& text : overrides_.added_scenarios) add_scenarios(text);
    if (!overrides_.scenarios.empty()) pick_scenarios();
    if (variants_.empty()) variants_.push_back({"base"});
    if (overrides_.goal) variants_.resize(1);

    const std::vector<Entry> sets = read_flags("--set", overrides_.sets, "NAME=VALUE");
    const std::vector<Entry> sweeps =
        read_flags(sweep_flag_, overrides_.sweeps, "NAME=A,B,C or NAME=FROM:TO:STEP");
    if (!sweeps.empty()) make_way_for(sweeps);
    for (const Entry& set : sets) apply(set);
    if (overrides_.goal) return std::move(variants_);
    for (const Entry& sweep : sweeps) multiply(sweep);
    return std::move(variants_);
  }

 private:
  bool is_parameter(const Node& name) { return expect_parameter(name, parameters_, diagnostics_); }

  /// A model without scenarios keeps its base, for those that are added to be compared with.
  void add_scenarios(const std::string& text) {
    const std::string flag = "--add-scenario";
    if (variants_.empty()) variants_.push_back({"base", {"base"}});
    const std::optional<Node> added = input::parse_yaml(flag, text, diagnostics_);
    if (!added) return;
    if (!added->is_map()) {
      diagnostics_.error(added->location(), flag + " needs a name and its values",
                         "write it as in the file: 'busy day: {rate: 40/h, tellers: 4}'");
      return;
    }
    for (const Entry& scenario : added->entries()) {
      if (std::ranges::count(variants_, scenario.key.text(), &Variant::name) == 0) continue;
      diagnostics_.error(scenario.key.location(),
                         "there is already a scenario " + quote(scenario.key.text()));
    }
    read_scenarios(*added);
  }

  void read_scenarios(const Node& scenarios) {
    const auto entries = input::read_entries(scenarios, "scenarios", diagnostics_);
    if (variants_.size() + entries.size() > limits::scenarios) {
      diagnostics_.error(scenarios.location(),
                         fmt::format("there can be at most {} scenarios", limits::scenarios));
      return;
    }
    for (const Entry& scenario : entries) {
      Variant& variant =
          variants_.emplace_back(Variant{scenario.key.text(), {scenario.key.text()}});
      for (const Entry& entry : input::read_entries(scenario.value, "parameters", diagnostics_)) {
        if (is_parameter(entry.key)) variant.assignments.push_back(entry);
      }
    }
  }

  void pick_scenarios() {
    std::vector<std::string> names;
    names.reserve(variants_.size());
    for (const Variant& variant : variants_) names.push_back(variant.name);
    std::vector<Variant> picked;
    for (const std::string& name : overrides_.scenarios) {
      const auto found = std::ranges::find(variants_, name, &Variant::name);
      if (found != variants_.end()) {
        picked.push_back(*found);
        continue;
      }
      diagnostics_.error(Node::argument("--scenario", name).location(),
                         "there is no scenario " + quote(name),
                         names.empty() ? "the model has none" : suggest(name, names));
    }
    variants_ = std::move(picked);
  }

  std::vector<Entry> read_flags(const std::string& flag, const std::vector<std::string>& texts,
                                std::string_view form) {
    std::vector<Entry> entries;
    for (const std::string& text : texts) {
      const auto entry = split_assignment(flag, text, form, diagnostics_);
      if (!entry) continue;
      const std::string_view name =
          flag == "--vary" ? without_each(entry->key.text()) : entry->key.text();
      if (!is_parameter(Node::scalar(std::string(name), entry->key.location()))) continue;
      if (assigns(flagged_, entry->key.text())) {
        diagnostics_.error(entry->key.location(), quote(entry->key.text()) + " is given twice",
                           "to try several values, write --sweep NAME=A,B,C");
        continue;
      }
      flagged_.push_back(*entry);
      entries.push_back(*entry);
    }
    return entries;
  }

  /// A sweep overrules the scenarios, and those that then no longer differ become one.
  void make_way_for(const std::vector<Entry>& sweeps) {
    std::vector<Variant> distinct;
    for (Variant& variant : variants_) {
      const auto overruled = std::erase_if(variant.assignments, [&](const Entry& entry) {
        return assigns(sweeps, entry.key.text());
      });
      const auto is_twin = [&](const Variant& other) { return alike(variant, other); };
      if (overruled > 0 && std::ranges::any_of(distinct, is_twin)) continue;
      distinct.push_back(std::move(variant));
    }
    variants_ = std::move(distinct);
    if (variants_.size() == 1) variants_[0].name.clear();
  }

  /// It stands for the value under `parameters`, so a scenario's own prevails.
  void apply(const Entry& set) {
    const Entry typed{set.key, typed_value("--set", set.value, diagnostics_)};
    for (Variant& variant : variants_) {
      if (assigns(variant.assignments, set.key.text())) {
        variant.warnings.push_back(
            {"set_overruled", set.key.text(),
             fmt::format("This scenario keeps its own value of {0}, not that of --set. To overrule "
                         "it, use --sweep {0}={1}.",
                         set.key.text(), set.value.text())});
      }
      variant.assignments.insert(variant.assignments.begin(), typed);
    }
  }

  void multiply(const Entry& sweep) {
    constexpr std::size_t most = limits::scenarios;
    const std::vector<std::string> values = expand_sweep(sweep.value, most, scope_, diagnostics_);
    const std::size_t count = values.size() * variants_.size();
    if (count > most) {
      diagnostics_.error(
          sweep.value.location(),
          fmt::format("this makes {} combinations, and the limit is {}", count, most),
          "use larger steps, then look closer around the best");
    }
    if (count == 0 || count > most) return;
    std::vector<Node> nodes;
    nodes.reserve(values.size());
    for (const std::string& value : values) {
      nodes.push_back(typed_value(sweep_flag_, Node::argument(sweep_flag_, value), diagnostics_));
    }
    std::vector<Variant> grid;
    for (const Variant& variant : variants_) {
      for (std::size_t index = 0; index < values.size(); ++index) {
        const std::string setting = sweep.key.text() + "=" + values[index];
        Variant& point = grid.emplace_back(variant);
        point.name += (point.name.empty() ? "" : ", ") + setting;
        point.origin.swept.push_back(setting);
        point.assignments.push_back({sweep.key, nodes[index]});
      }
    }
    variants_ = std::move(grid);
  }

  const Overrides& overrides_;
  const expression::Scope& scope_;
  Diagnostics& diagnostics_;
  std::vector<std::string> parameters_;
  std::string sweep_flag_;
  std::vector<Entry> flagged_;
  std::vector<Variant> variants_;
};

}  // namespace

bool expect_parameter(const Node& name, const std::vector<std::string>& parameters,
                      Diagnostics& diagnostics) {
  if (std::ranges::count(parameters, name.text()) > 0) return true;
  diagnostics.error(name.location(), "there is no parameter " + quote(name.text()),
                    parameters.empty()
                        ? "the model has none: name it under 'parameters', and use it by that name"
                        : suggest(name.text(), parameters));
  return false;
}

std::optional<Entry> split_assignment(const std::string& flag, const std::string& text,
                                      std::string_view form, Diagnostics& diagnostics) {
  const Node whole = Node::argument(flag, text);
  const std::string_view typed = whole.text();
  const std::size_t equals = std::min(typed.find('='), typed.size());
  const std::string_view name = trim(typed.substr(0, equals));
  const std::string_view value = trim(typed.substr(std::min(equals + 1, typed.size())));
  if (name.empty() || value.empty()) {
    diagnostics.error(whole.location(), fmt::format("{} needs {}", flag, form));
    return std::nullopt;
  }
  const auto piece = [&](std::string_view part) {
    return Node::scalar(std::string(part), whole.location_at(part.data() - typed.data()));
  };
  return Entry{piece(name), piece(value)};
}

std::string_view without_each(std::string_view name) {
  if (name.ends_with(each_suffix)) name.remove_suffix(each_suffix.size());
  return name;
}

Node typed_value(const std::string& flag, const Node& scalar, Diagnostics& diagnostics) {
  if (!scalar.text().starts_with('{') && !scalar.text().starts_with('[')) return scalar;
  return input::parse_yaml(flag, scalar.text(), diagnostics).value_or(scalar);
}

std::vector<Variant> list_variants(const Node* scenarios, const Overrides& overrides,
                                   const expression::Scope& scope, Diagnostics& diagnostics) {
  return VariantLister(overrides, scope, diagnostics).list(scenarios);
}

}  // namespace saltus
