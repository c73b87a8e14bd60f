#pragma once

#include <cstddef>
#include <optional>

namespace saltus::host {

enum class Channel { output, error };

/// Whether it is a terminal that understands escape sequences.
bool is_capable_terminal(Channel channel);

/// Likewise, and the user has not set NO_COLOR.
bool shows_color(Channel channel);

/// In columns; nothing if it is no terminal, or does not say.
std::optional<std::size_t> terminal_width(Channel channel);

}  // namespace saltus::host
