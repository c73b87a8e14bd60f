#pragma once

#include <string>

namespace saltus::host {

/// Asks the user's browser, or the program that $BROWSER names, to open the address, and does not
/// wait to hear whether it could. The browser outlives this process. Call it before there are
/// other threads.
void open_in_browser(const std::string& address);

/// Whether a listener should ask to reuse its address. Here that only lets it follow one that has
/// just ended; on some systems it would let another program take the port over.
bool should_reuse_addresses();

}  // namespace saltus::host
