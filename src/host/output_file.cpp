#include "host/output_file.hpp"

#include <fmt/format.h>

#include <chrono>

#include "base/text.hpp"
#include "host/system.hpp"

namespace saltus::host {

void refuse_output(std::errc cause, const std::string& name) {
  throw std::system_error(make_error_code(cause), "cannot write " + name);
}

OutputFile::OutputFile(const std::string& path) : path_(path), name_("'" + printable(path) + "'") {
  if (path.empty()) refuse_output(std::errc::no_such_file_or_directory, name_);
  const Destination destination =
      path == "-" ? Destination::standard_output : examine_destination(path, name_);
  standard_output_ = destination == Destination::standard_output;
  if (destination != Destination::file) return;
  target_ = follow_links(path);
  open();
  file_.reset();
}

void OutputFile::open() {
  if (standard_output_) {
    file_.emplace(Channel::output);
    return;
  }
  if (target_.empty()) {
    file_.emplace(path_, File::Mode::write_existing, name_);
    return;
  }
  const auto moment = std::chrono::steady_clock::now().time_since_epoch().count();
  const std::string draft = fmt::format(".saltus-{}-{:x}.tmp", process_number(), moment);
  file_.emplace((target_.parent_path() / draft).string(), File::Mode::draft, name_);
  file_->copy_permissions_from(target_.string());
}

void OutputFile::write(std::string_view bytes) {
  if (!file_) open();
  file_->write(bytes);
}

void OutputFile::commit() {
  if (!file_) open();
  if (!target_.empty()) file_->keep_as(target_.string());
  file_.reset();
}

void create_file(const std::filesystem::path& path, std::string_view bytes) {
  File file(path.string(), File::Mode::draft, "'" + path.string() + "'");
  file.write(bytes);
  file.keep_as(path.string());
}

}  // namespace saltus::host
