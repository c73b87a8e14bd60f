# shellcheck shell=bash disable=SC2154
# 64-bit Windows: built with MinGW, and run under Wine.

cross_windows() {
  need_tools x86_64-w64-mingw32-g++-posix wine wineserver
  # An installed zlib would be a DLL.
  cross_build windows -DCMAKE_DISABLE_FIND_PACKAGE_ZLIB=ON -DCMAKE_EXE_LINKER_FLAGS=-s
  # Wine then keeps to a folder of its own, says nothing itself, and does not offer to install .NET or a browser.
  # It reads arguments and the names of files by the locale.
  local wine=(env "WINEPREFIX=$root/build/cross/wine" WINEDEBUG=-all 'WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe='
    LC_ALL=C.UTF-8)
  mkdir -p build/cross/wine
  # Its server and services stay up meanwhile, or each command would start them again, and hold its pipes open.
  "${wine[@]}" wineserver --persistent=60 &>/dev/null || true
  "${wine[@]}" wine wineboot &>build/cross/wine.log </dev/null || fail "Wine does not start: see build/cross/wine.log"
  cross_test windows "${wine[@]}" wine "$root/build/cross/windows/bin/saltus.exe"
}
