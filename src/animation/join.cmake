# Writes OUTPUT, a source file that defines what assets.hpp declares, from the .js and .css files in
# FOLDER. A page that is opened as a file cannot import modules, so each module becomes a function
# that returns its exports. That takes only these forms, at the start of a line, and no cycles:
#   import { a, b } from "./relative.js";
#   export function NAME, export class NAME, export const NAME
set(script [[
"use strict";
(() => {
const modules = new Map();
const loaded = new Map();
function load(from, path) {
  const name = new URL(path, `file:///${from}`).pathname.slice(1);
  if (!loaded.has(name)) loaded.set(name, modules.get(name)());
  return loaded.get(name);
}
]])
file(GLOB_RECURSE modules RELATIVE ${FOLDER} ${FOLDER}/*.js)
foreach(name ${modules})
  file(READ ${FOLDER}/${name} text)
  string(REPLACE "\r" "" text "\n${text}")
  string(REGEX MATCHALL "\nexport (function|class|const) [A-Za-z0-9_]+" exports "${text}")
  list(TRANSFORM exports REPLACE "^.* " "")
  list(JOIN exports ", " exports)
  string(REGEX REPLACE "\nexport (function|class|const) " "\n\\1 " text "${text}")
  string(REPLACE "\nexport {};" "" text "${text}")
  string(REGEX REPLACE "\nimport {([^}]*)} from (\"[^\"]+\")"
                       "\nconst {\\1} = load(\"${name}\", \\2)" text "${text}")
  if(text MATCHES "\n(import|export) [^\n]*|</script|<!--")
    message(FATAL_ERROR "${name} cannot be joined into a page, because of: ${CMAKE_MATCH_0}")
  endif()
  string(APPEND script "modules.set(\"${name}\", () => {${text}return { ${exports} };\n});\n")
endforeach()
string(APPEND script "load(\"\", \"player/main.js\");\n})();\n")
string(SHA256 digest "${script}")

set(styles "")
file(GLOB_RECURSE sheets ${FOLDER}/*.css)
foreach(path ${sheets})
  file(READ ${path} text)
  string(APPEND styles "${text}")
endforeach()

file(WRITE ${OUTPUT} "#include \"animation/assets.hpp\"

namespace saltus::animation {
std::string_view script() { return R\"asset(${script})asset\"; }
std::string_view script_digest() { return \"${digest}\"; }
std::string_view styles() { return R\"asset(${styles})asset\"; }
}
")
