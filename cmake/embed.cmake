# Writes OUTPUT, a source file that defines FUNCTION, which HEADER declares, to hold FILES.
# Those in FOLDER keep their path within it, and the others only their name.
set(entries "")
foreach(path ${FILES})
  file(RELATIVE_PATH name ${FOLDER} ${path})
  if(name MATCHES "^\\.\\./")
    cmake_path(GET path FILENAME name)
  endif()
  file(SIZE ${path} size)
  file(READ ${path} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND entries "      {\"${name}\", {\"${bytes}\", ${size}}},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"${HEADER}\"

std::vector<saltus::EmbeddedFile> ${FUNCTION}() {
  // NOLINTBEGIN
  return {
${entries}  };
  // NOLINTEND
}
")
