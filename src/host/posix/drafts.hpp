#pragma once

#include <string>

// Files that must not outlast the process. While there are any, each signal that would end it
// removes them first, and then ends it as before. One that is ignored or handled is left alone.
namespace saltus::host {

void add_draft(const std::string& path);
void forget_draft(const std::string& path);

/// For a process that is about to end. A signal handler may call it.
void remove_drafts();

}  // namespace saltus::host
