#include "host/windows/errors.hpp"

#include <windows.h>

#include "host/system.hpp"

namespace saltus::host {

// The common causes are worded as on other systems, and in the language of the rest of the message.
void refuse_for(unsigned long error, const std::string& name) {
  switch (error) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
      refuse_output(std::errc::no_such_file_or_directory, name);
    case ERROR_FILE_EXISTS:
    case ERROR_ALREADY_EXISTS:
      refuse_output(std::errc::file_exists, name);
    case ERROR_ACCESS_DENIED:
      refuse_output(std::errc::permission_denied, name);
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
      refuse_output(std::errc::no_space_on_device, name);
    case ERROR_BROKEN_PIPE:
    case ERROR_NO_DATA:
      refuse_output(std::errc::broken_pipe, name);
    case ERROR_INVALID_NAME:
      refuse_output(std::errc::invalid_argument, name + ", as Windows allows no such name");
    case ERROR_SHARING_VIOLATION:
      refuse_output(std::errc::permission_denied, name + " while another program has it open");
    default:
      throw std::system_error(static_cast<int>(error), std::system_category(),
                              "cannot write " + name);
  }
}

}  // namespace saltus::host
