#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "base/files.hpp"
#include "experiment/model_file/model_file.hpp"
#include "experiment/model_file/run_keys.hpp"
#include "experiment/model_file/variants.hpp"
#include "experiment/replication/recipe.hpp"

namespace saltus {

/// The node on one line, as YAML.
std::string flow_text(const Node& node);

/// A model file that has been parsed, from which any number of scenarios can be compiled. They
/// share its data files, each of which is read once.
class ModelDocument final : public ScenarioCompiler {
 public:
  struct Compiled {
    Scenario scenario;  ///< After an error it may have no model.
    RunSection run;
    std::vector<expression::ObservedInput> observed;
  };
  /// Compiles more in a scenario's scope, once it has a model.
  using Addition = std::function<void(const Model&, const expression::Scope&, Diagnostics&)>;

  /// Throws an InputError if nothing more can be judged, and reports the other faults.
  ModelDocument(const ModelFile& file, Overrides overrides, const ModelKinds& kinds,
                Diagnostics& diagnostics);

  [[nodiscard]] Compiled compile(const Variant& variant, Diagnostics& found,
                                 const Addition& addition = {}, std::uint64_t resample = 0) const;
  [[nodiscard]] std::shared_ptr<const CompiledScenario> compile(
      const Recipe& recipe) const override;

  /// These two compile no model, and keep quiet about faults.
  [[nodiscard]] Scenario outline(const Variant& variant) const;
  [[nodiscard]] RunSection run_of(const expression::Scope& scope) const;

  /// Those of the experiment, in its order; but of a search, only the one that it starts from.
  [[nodiscard]] const std::vector<Variant>& variants() const { return variants_; }
  /// Throws an InputError if a setting is faulty.
  [[nodiscard]] Variant variant_of(const Recipe& recipe) const;
  /// The file's parameters, with these changes. The document must outlive it.
  [[nodiscard]] expression::Scope make_scope(std::span<const Entry> assignments) const;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::string& text() const {
    return kind_.code ? kind_.code->source : root_.location().source->text;
  }
  [[nodiscard]] const Node& root() const { return root_; }
  [[nodiscard]] TimeUnit time_unit() const { return unit_; }
  [[nodiscard]] const ModelKind& kind() const { return kind_; }
  [[nodiscard]] const Files& files() const { return files_; }
  [[nodiscard]] Location location_of_run() const { return run_location_; }

 private:
  void parse(const ModelFile& file, Diagnostics& diagnostics);
  void read_header(input::MapReader& root, const ModelKinds& kinds, Diagnostics& diagnostics);

  Overrides overrides_;
  mutable Files files_;
  mutable std::mutex compiling_;
  Node root_;
  std::string name_;
  ModelKind kind_;
  TimeUnit unit_ = TimeUnit::minutes;
  std::span<const Entry> parameters_;
  Location run_location_;
  std::vector<Variant> variants_;
};

}  // namespace saltus
