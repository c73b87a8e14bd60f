#include "models/flow/read/staging.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/base64.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "expression/values.hpp"

namespace saltus::flow {
namespace {

// Two scenarios side by side each hold it, and must leave room for what happens.
constexpr std::size_t max_background_bytes = 1'000'000;

/// Empty unless a browser can show it.
std::string_view picture_type(std::string_view bytes) {
  if (bytes.starts_with("\x89PNG")) return "png";
  if (bytes.starts_with("\xFF\xD8\xFF")) return "jpeg";
  if (bytes.starts_with("GIF8")) return "gif";
  if (bytes.starts_with("RIFF") && bytes.find("WEBP") == 8) return "webp";
  const bool is_svg =
      bytes.find("<svg") != bytes.npos && bytes.find("http://www.w3.org/2000/svg") != bytes.npos;
  return is_svg ? "svg+xml" : "";
}

std::shared_ptr<const std::string> read_background(Reader& reader, const Node& given) {
  const Node node = reader.source.scope.resolve(given);
  const auto name = input::read_text(node, "the name of a picture's file", reader.diagnostics);
  if (!name) return nullptr;
  Files& files = reader.source.scope.files();
  const auto load = [&](Diagnostics& diagnostics) -> std::shared_ptr<const std::string> {
    const std::optional<std::string> bytes = files.bytes(*name, node.location(), diagnostics);
    if (!bytes) return nullptr;
    const std::string_view type = picture_type(*bytes);
    if (type.empty()) {
      diagnostics.error(node.location(), quote(*name) + " is not a picture that a page can show",
                        "save it as PNG, JPEG, GIF, WebP or SVG");
    } else if (bytes->size() > max_background_bytes) {
      diagnostics.error(node.location(),
                        fmt::format("{} takes {:.2f} MB, and a background may take 1 MB",
                                    quote(*name), static_cast<double>(bytes->size()) / 1e6),
                        "save it with fewer pixels, or as JPEG or WebP");
    } else {
      return std::make_shared<const std::string>(
          fmt::format("data:image/{};base64,{}", type, base64(*bytes)));
    }
    return nullptr;
  };
  return files.cached<std::string>("background " + *name, reader.diagnostics, load);
}

std::vector<std::string> names_with_a_place(const Plan& plan) {
  std::vector<std::string> names;
  const auto add = [&](const auto& parts, const std::vector<Family>& families) {
    for (const Part& part : parts) {
      if (part.family == none) names.push_back(part.name);
    }
    for (const Family& family : families) names.push_back(family.name);
  };
  add(plan.resources, plan.resource_families);
  add(plan.stocks, plan.stock_families);
  for (const auto& step : plan.steps) {
    if (plan.staging.labels.contains(step.get()))
      names.push_back(plan.staging.labels.at(step.get()));
  }
  for (const FlowPlan& flow : plan.flows) {
    if (flow.is_repair()) continue;
    names.push_back(flow.name);
    for (const std::string& outcome : flow.outcomes) names.push_back(flow.name + "." + outcome);
  }
  return names;
}

void read_positions(Reader& reader, const Node& node) {
  const expression::Scope& scope = reader.source.scope;
  Diagnostics& diagnostics = reader.diagnostics;
  const std::vector<std::string> names = names_with_a_place(reader.plan);
  const Node positions = scope.resolve(node);
  for (const auto& [name, value] : input::read_entries(positions, "positions", diagnostics)) {
    const Node pair = scope.resolve(value);
    if (std::ranges::count(names, name.text()) == 0) {
      diagnostics.error(name.location(),
                        "there is no flow, resource, stock, label or outcome " + name.describe(),
                        name.text().ends_with(']') ? "a family has one position, under its name"
                                                   : suggest(name.text(), names));
    } else if (pair.items().size() != 2) {
      diagnostics.error(value.location(), "a position is two numbers, rightwards and downwards",
                        fmt::format("write '{}: [120, 80]'", printable(name.text())));
    } else {
      const auto x = expression::read_number(pair.items()[0], scope, diagnostics);
      const auto y = expression::read_number(pair.items()[1], scope, diagnostics);
      if (x && y) reader.plan.staging.positions[name.text()] = {*x, *y};
    }
  }
}

void read_color_by(Reader& reader, const Node& node) {
  const auto name = input::read_text(node, "the name of an attribute", reader.diagnostics);
  if (!name) return;
  std::vector<std::string> names{"flow"};
  for (Index flow = 0; flow < reader.plan.flows.size(); ++flow) {
    reader.count_as_read(flow, *name);
    for (const std::string& attribute : reader.plan.flows[flow].attributes) {
      if (!attribute.starts_with('(') && std::ranges::count(names, attribute) == 0)
        names.push_back(attribute);
    }
  }
  if (std::ranges::count(names, *name) == 0) {
    reader.diagnostics.error(node.location(), "there is no attribute " + quote(*name),
                             suggest(*name, names));
  }
  reader.plan.staging.color_by = *name;
}

}  // namespace

void read_staging(Reader& reader) {
  const Node* const node = reader.source.root.optional("animation");
  // After other errors, a name may be missing only because its part was not read.
  if (node == nullptr || reader.diagnostics.has_errors()) return;
  input::MapReader map(*node, "'animation'", reader.diagnostics);
  map.hint_for("colour_by", "write 'color_by'");
  if (const Node* name = map.optional("color_by")) read_color_by(reader, *name);
  if (const Node* positions = map.optional("positions")) read_positions(reader, *positions);
  if (const Node* file = map.optional("background")) {
    reader.plan.staging.background = read_background(reader, *file);
    if (!map.has("positions")) {
      reader.diagnostics.error(map.location("background"), "a background needs 'positions'",
                               "give each resource's place on it, in pixels from the top left");
    }
  }
  map.finish();
}

}  // namespace saltus::flow
