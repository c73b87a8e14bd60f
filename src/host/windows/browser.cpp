#include "host/browser.hpp"

#include <windows.h>
// It must follow windows.h.
#include <shellapi.h>

#include <cstdlib>

#include "host/windows/wide.hpp"

namespace saltus::host {

void open_in_browser(const std::string& address) {
  const auto start = [](const wchar_t* what, const wchar_t* argument) {
    const HINSTANCE result = ::ShellExecuteW(nullptr, L"open", what, argument, nullptr, SW_SHOW);
    return reinterpret_cast<INT_PTR>(result) > 32;  // Lower numbers are errors.
  };
  const std::wstring wide = to_wide(address);
  const wchar_t* program = ::_wgetenv(L"BROWSER");
  if (program == nullptr || !start(program, wide.c_str())) start(wide.c_str(), nullptr);
}

bool should_reuse_addresses() { return false; }

}  // namespace saltus::host
