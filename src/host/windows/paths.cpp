#include <fcntl.h>
#include <io.h>
#include <windows.h>

#include <cstdio>
#include <memory>
#include <optional>

#include "host/output_file.hpp"
#include "host/system.hpp"
#include "host/windows/errors.hpp"
#include "host/windows/wide.hpp"

// MinGW's std::filesystem knows neither links nor network paths, so Windows itself is asked.
namespace saltus::host {
namespace {

using Handle = std::unique_ptr<void, decltype(&::CloseHandle)>;

/// A file or a folder, without keeping anyone else from it. Null if it cannot be opened.
Handle open_to_look(const std::wstring& path, DWORD access = 0) {
  const HANDLE file =
      ::CreateFileW(path.c_str(), access, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
                    nullptr, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, nullptr);
  return {file == INVALID_HANDLE_VALUE ? nullptr : file, ::CloseHandle};
}

/// From a function that fills a buffer and returns the length, or 0 if it fails.
template <class Fill>
std::wstring path_given_by(const Fill& fill) {
  constexpr DWORD longest = 32'768;
  std::wstring path(longest, L'\0');
  const DWORD length = fill(path.data(), longest);
  return path.substr(0, length < longest ? length : 0);
}

std::wstring full_path(const std::wstring& path) {
  return path_given_by([&](wchar_t* buffer, DWORD room) {
    return ::GetFullPathNameW(path.c_str(), room, buffer, nullptr);
  });
}

/// With links followed, and each name spelt as it is on the disk. Empty if there is none.
std::wstring final_path(HANDLE file) {
  if (file == nullptr || ::GetFileType(file) != FILE_TYPE_DISK) return {};
  std::wstring path = path_given_by([&](wchar_t* buffer, DWORD room) {
    return ::GetFinalPathNameByHandleW(file, buffer, room, FILE_NAME_NORMALIZED);
  });
  if (path.starts_with(LR"(\\?\UNC\)")) return path.erase(2, 6);
  return path.starts_with(LR"(\\?\)") ? path.erase(0, 4) : path;
}

}  // namespace

std::filesystem::path follow_links(const std::filesystem::path& path) {
  const std::filesystem::path full = full_path(path.native());
  if (std::wstring file = final_path(open_to_look(full.native()).get()); !file.empty()) return file;
  const std::filesystem::path folder = final_path(open_to_look(full.parent_path().native()).get());
  return folder.empty() ? full : folder / full.filename();
}

Destination examine_destination(const std::string& path, const std::string& name) {
  const std::wstring wide = to_wide(path);
  // Such as NUL, CON and named pipes. To open a pipe now would use it up.
  const std::wstring full = full_path(wide);
  if (full.starts_with(LR"(\\.\)")) return Destination::stream;
  const DWORD attributes = ::GetFileAttributesW(wide.c_str());
  const DWORD absence = ::GetLastError();
  const bool exists = attributes != INVALID_FILE_ATTRIBUTES;
  if (full.ends_with(L'\\') || (exists && (attributes & FILE_ATTRIBUTE_DIRECTORY) != 0))
    refuse_output(std::errc::is_a_directory, name);
  if (!exists) {
    if (absence != ERROR_FILE_NOT_FOUND) refuse_for(absence, name);
    return Destination::file;
  }
  if (follow_links(wide).native() == final_path(::GetStdHandle(STD_OUTPUT_HANDLE)))
    return Destination::standard_output;
  // A spreadsheet program that shows a file lets nobody replace it.
  if (!open_to_look(wide, GENERIC_WRITE | DELETE)) refuse_for(::GetLastError(), name);
  return Destination::file;
}

std::uint64_t process_number() { return ::GetCurrentProcessId(); }

std::string standard_input_path() { return "-"; }

std::optional<std::string> read_pathless_input(std::uint64_t max_bytes) {
  ::_setmode(::_fileno(stdin), _O_BINARY);
  std::string bytes;
  std::string piece(65'536, '\0');
  while (const std::size_t count = std::fread(piece.data(), 1, piece.size(), stdin)) {
    bytes.append(piece, 0, count);
    if (bytes.size() > max_bytes)
      throw std::system_error(make_error_code(std::errc::file_too_large), "cannot read the input");
  }
  return bytes;
}

}  // namespace saltus::host
