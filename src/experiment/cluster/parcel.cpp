#include "experiment/cluster/parcel.hpp"

#include <filesystem>
#include <system_error>

#include "base/files.hpp"
#include "experiment/cluster/cluster.hpp"
#include "experiment/journal/packing.hpp"

namespace saltus::cluster {
namespace {

void pack_texts(std::string& bytes, const std::vector<std::string>& texts) {
  pack_word(bytes, texts.size());
  for (const std::string& text : texts) pack_text(bytes, text);
}

std::vector<std::string> unpack_texts(Unpacker& from) {
  std::vector<std::string> texts(from.count(8));
  for (std::string& text : texts) text = from.text();
  return texts;
}

std::map<std::string, std::string> unpack_pairs(Unpacker& from) {
  std::map<std::string, std::string> pairs;
  for (std::size_t left = from.count(16); left > 0; --left) {
    std::string& value = pairs[from.text()];
    value = from.view();
  }
  return pairs;
}

void pack_overrides(std::string& bytes, const Overrides& overrides) {
  pack_texts(bytes, overrides.sets);
  pack_texts(bytes, overrides.sweeps);
  pack_texts(bytes, overrides.scenarios);
  pack_texts(bytes, overrides.precision);
  pack_texts(bytes, overrides.added_scenarios);
  pack_word(bytes, overrides.run.size());
  for (const auto& [key, value] : overrides.run) {
    pack_text(bytes, key);
    pack_text(bytes, value);
  }
  pack_word(bytes, overrides.goal ? 1 : 0);
  if (!overrides.goal) return;
  pack_text(bytes, overrides.goal->objective);
  pack_word(bytes, overrides.goal->maximize ? 1 : 0);
  pack_texts(bytes, overrides.goal->requirements);
  pack_text(bytes, overrides.goal->second_objective);
  pack_word(bytes, overrides.goal->maximize_second ? 1 : 0);
  pack_text(bytes, overrides.goal->budget);
}

Overrides unpack_overrides(Unpacker& from) {
  Overrides overrides;
  for (auto* texts : {&overrides.sets, &overrides.sweeps, &overrides.scenarios,
                      &overrides.precision, &overrides.added_scenarios}) {
    *texts = unpack_texts(from);
  }
  overrides.run = unpack_pairs(from);
  if (from.word() != 0) {
    overrides.goal = {from.text(), from.word() != 0, unpack_texts(from),
                      from.text(), from.word() != 0, from.text()};
  }
  return overrides;
}

std::string read_again(const FileRecord& record) {
  const auto refusal = [&](const std::string& what, const std::string& fix) {
    return InputError({}, "'" + record.path.string() + "' " + what, fix);
  };
  // Opening a pipe again could wait for ever.
  std::error_code ignored;
  if (std::filesystem::exists(record.path, ignored) &&
      !std::filesystem::is_regular_file(record.path, ignored)) {
    throw refusal("can be read only once, so it cannot travel with the model", "save it as a file");
  }
  Diagnostics diagnostics;
  auto bytes = Files().bytes(record.path.string(), {}, diagnostics);
  diagnostics.throw_if_errors();
  if (hash_bytes(*bytes) != record.hash) {
    throw refusal("has changed since the model was read", "run it again");
  }
  return std::move(*bytes);
}

}  // namespace

std::string pack_parcel(const ModelFile& file, const Overrides& overrides, const Study& study) {
  std::string bytes;
  pack_text(bytes, file.path.string());
  pack_overrides(bytes, overrides);
  pack_word(bytes, study.files.size());
  for (const FileRecord& record : study.files) {
    pack_text(bytes, record.name);
    if (!record.path.empty()) {
      pack_text(bytes, read_again(record));
    } else {
      const auto given = file.data.find(record.name);
      pack_text(bytes, given != file.data.end() ? given->second : file.text.value());
    }
  }
  pack_word(bytes, overrides.sensitivity ? 1 : 0);
  if (const auto& sensitivity = overrides.sensitivity) {
    pack_texts(bytes, sensitivity->parameters);
    pack_text(bytes, sensitivity->step);
    pack_texts(bytes, sensitivity->metrics);
  }
  return bytes;
}

Parcel unpack_parcel(std::string_view bytes) {
  Unpacker from(bytes);
  Parcel parcel;
  parcel.file.path = from.text();
  parcel.overrides = unpack_overrides(from);
  parcel.file.data = unpack_pairs(from);
  if (from.word() != 0)
    parcel.overrides.sensitivity = {unpack_texts(from), from.text(), unpack_texts(from)};
  if (!from.ended_well()) throw Fault("the model was damaged on its way");
  return parcel;
}

}  // namespace saltus::cluster
