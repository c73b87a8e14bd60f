#include "cli/examples.hpp"

#include <algorithm>
#include <filesystem>

#include "base/text.hpp"

namespace saltus::cli {

std::string example_name(const EmbeddedFile& model) {
  return std::filesystem::path(model.name).stem().string();
}

std::vector<EmbeddedFile> example_models() {
  std::vector<EmbeddedFile> models = embedded_files();
  std::erase_if(models, [](const EmbeddedFile& file) { return !file.name.ends_with(".yaml"); });
  return models;
}

std::string description_of(const EmbeddedFile& model) {
  std::string_view text = model.bytes;
  std::string comment;
  while (text.starts_with('#')) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    comment += std::string(trim(text.substr(1, end - 1))) + " ";
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  const std::size_t stop = std::min(comment.find(". "), comment.find("? "));
  return stop == std::string::npos ? std::string(trim(comment)) : comment.substr(0, stop + 1);
}

std::vector<EmbeddedFile> data_of(const EmbeddedFile& model) {
  std::vector<EmbeddedFile> data = embedded_files();
  std::erase_if(data, [&](const EmbeddedFile& file) {
    return file.name.ends_with(".yaml") || model.bytes.find(file.name) == std::string_view::npos;
  });
  return data;
}

}  // namespace saltus::cli
