#include "host/file.hpp"

#include <windows.h>

#include <algorithm>
#include <array>
#include <utility>

#include "host/windows/errors.hpp"
#include "host/windows/wide.hpp"

namespace saltus::host {
namespace {

HANDLE handle_of(std::intptr_t handle) { return reinterpret_cast<HANDLE>(handle); }

HANDLE open_for_writing(const std::string& path, File::Mode mode) {
  const auto open = [&](DWORD access, DWORD disposition) {
    return ::CreateFileW(to_wide(path).c_str(), access, FILE_SHARE_READ | FILE_SHARE_WRITE, nullptr,
                         disposition, FILE_ATTRIBUTE_NORMAL, nullptr);
  };
  if (mode == File::Mode::draft) return open(GENERIC_WRITE | DELETE, CREATE_NEW);
  if (mode == File::Mode::append) return open(GENERIC_READ | GENERIC_WRITE, OPEN_ALWAYS);
  return open(GENERIC_WRITE, OPEN_EXISTING);
}

HANDLE duplicate_standard(Channel channel) {
  const HANDLE process = ::GetCurrentProcess();
  const DWORD which = channel == Channel::output ? STD_OUTPUT_HANDLE : STD_ERROR_HANDLE;
  HANDLE copy = nullptr;
  return ::DuplicateHandle(process, ::GetStdHandle(which), process, &copy, 0, FALSE,
                           DUPLICATE_SAME_ACCESS) != 0
             ? copy
             : INVALID_HANDLE_VALUE;
}

/// A file that is so marked goes when it is closed, however the process ends.
bool mark_for_removal(HANDLE file, bool is_marked) {
  FILE_DISPOSITION_INFO disposition{is_marked};
  return ::SetFileInformationByHandle(file, FileDispositionInfo, &disposition,
                                      sizeof disposition) != 0;
}

/// A console would read bytes by its own code page.
bool write_to_console(HANDLE console, std::string_view text) {
  const std::wstring wide = to_wide(text);
  for (std::size_t done = 0; done < wide.size();) {
    auto count = static_cast<DWORD>(std::min<std::size_t>(wide.size() - done, 8192));
    if (IS_HIGH_SURROGATE(wide[done + count - 1])) ++count;
    if (::WriteConsoleW(console, wide.data() + done, count, &count, nullptr) == 0) return false;
    done += count;
  }
  return true;
}

/// Returns 0, or Windows's error.
DWORD replace_file(const std::wstring& from, const std::wstring& to) {
  // A virus scanner or an indexer may hold a file for a moment after it is closed.
  for (int tries = 1;; ++tries) {
    // The first keeps the old file's permissions, but needs there to be one.
    if (::ReplaceFileW(to.c_str(), from.c_str(), nullptr, REPLACEFILE_IGNORE_MERGE_ERRORS, nullptr,
                       nullptr) != 0 ||
        ::MoveFileExW(from.c_str(), to.c_str(), MOVEFILE_REPLACE_EXISTING) != 0) {
      return 0;
    }
    const DWORD error = ::GetLastError();
    const bool may_pass = error == ERROR_SHARING_VIOLATION || error == ERROR_ACCESS_DENIED;
    if (!may_pass || tries == 20) return error;
    ::Sleep(50);
  }
}

}  // namespace

File::File(const std::string& path, Mode mode, std::string name)
    : name_(std::move(name)),
      handle_(reinterpret_cast<std::intptr_t>(open_for_writing(path, mode))) {
  if (handle_of(handle_) == INVALID_HANDLE_VALUE) fail();
  if (mode == Mode::draft) {
    draft_ = path;
    mark_for_removal(handle_of(handle_), true);
  }
}

File::File(Channel channel)
    : name_(channel == Channel::output ? "standard output" : "standard error"),
      handle_(reinterpret_cast<std::intptr_t>(duplicate_standard(channel))) {
  if (handle_of(handle_) == INVALID_HANDLE_VALUE) fail();
}

File::~File() {
  if (handle_of(handle_) != INVALID_HANDLE_VALUE) ::CloseHandle(handle_of(handle_));
  if (!draft_.empty()) ::DeleteFileW(to_wide(draft_).c_str());
}

bool File::is_regular() const { return ::GetFileType(handle_of(handle_)) == FILE_TYPE_DISK; }

bool File::try_lock() const {
  // Nobody else can read what is locked, so it is a byte far past the end.
  OVERLAPPED place{};
  place.OffsetHigh = 0x7FFF'FFFF;
  return ::LockFileEx(handle_of(handle_), LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY, 0, 1,
                      0, &place) != 0 ||
         ::GetLastError() != ERROR_LOCK_VIOLATION;
}

// It leaves the position at the end, where an appending file is then written.
std::string File::read_all() const {
  std::string bytes;
  std::array<char, 65'536> piece{};
  for (;;) {
    DWORD count = 0;
    if (::ReadFile(handle_of(handle_), piece.data(), sizeof piece, &count, nullptr) == 0) fail();
    if (count == 0) return bytes;
    bytes.append(piece.data(), count);
  }
}

void File::write(std::string_view bytes) const {
  if (DWORD mode = 0; ::GetFileType(handle_of(handle_)) == FILE_TYPE_CHAR &&
                      ::GetConsoleMode(handle_of(handle_), &mode) != 0) {
    if (!write_to_console(handle_of(handle_), bytes)) fail();
    return;
  }
  while (!bytes.empty()) {
    auto count = static_cast<DWORD>(std::min<std::size_t>(bytes.size(), 1U << 24U));
    if (::WriteFile(handle_of(handle_), bytes.data(), count, &count, nullptr) == 0) fail();
    bytes.remove_prefix(count);
  }
}

void File::truncate(std::uint64_t size) const {
  LARGE_INTEGER end{};
  end.QuadPart = static_cast<LONGLONG>(size);
  if (::SetFilePointerEx(handle_of(handle_), end, nullptr, FILE_BEGIN) == 0 ||
      ::SetEndOfFile(handle_of(handle_)) == 0) {
    fail();
  }
}

void File::keep_as(const std::string& path) {
  if (::FlushFileBuffers(handle_of(handle_)) == 0 && ::GetLastError() != ERROR_INVALID_FUNCTION &&
      ::GetLastError() != ERROR_NOT_SUPPORTED) {
    fail();
  }
  mark_for_removal(handle_of(handle_), false);
  ::CloseHandle(handle_of(std::exchange(handle_, -1)));
  if (path != draft_) {
    if (const DWORD error = replace_file(to_wide(draft_), to_wide(path))) refuse_for(error, name_);
  }
  draft_.clear();
}

// `keep_as` sees to it.
void File::copy_permissions_from(const std::string& /*path*/) const {}

void File::fail() const { refuse_for(::GetLastError(), name_); }

}  // namespace saltus::host
