# shellcheck shell=bash disable=SC2154
# ./dev cross: builds the command for another kind of computer, and tests it under an emulator.
# ./dev sources this file, which uses its functions and variables. A target has TARGET.sh, which defines
# cross_TARGET, the toolchain file TARGET.cmake, and a group of that name in requirements/debian.txt.

cross_sources=$root/build/cross/sources

# Runs apt-get with lists of its own, of the sources on this machine's Debian mirrors. The system's stay as they are.
apt_sources() {
  local apt=$root/build/cross/apt
  local options=(-qq -o "Dir::Etc::SourceList=$apt/sources.list" -o Dir::Etc::SourceParts=/dev/null
    -o "Dir::State::Lists=$apt/lists" -o "Dir::Cache=$apt")
  if [[ ! ${apt_sources_listed-} ]]; then
    mkdir -p "$apt/lists/partial"
    # shellcheck disable=SC2016
    apt-get indextargets --format 'deb-src $(REPO_URI) $(RELEASE) main' 'Origin: Debian' | sort -u >"$apt/sources.list"
    quietly apt-get "${options[@]}" update || return
    apt_sources_listed=yes
  fi
  quietly apt-get "${options[@]}" "$@"
}

# Unpacks a source package of Debian's as $cross_sources/PACKAGE.
need_source() {
  local download=$cross_sources/$1.download
  [[ ! -d $cross_sources/$1 ]] || return 0
  say "fetching Debian's source of $1"
  rm -rf "$download"
  mkdir -p "$download"
  cd "$download" || return
  # A mirror may list an update whose source it does not hold.
  apt_sources source --only-source "$1" 2>/dev/null ||
    apt_sources source --only-source "$1/$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)" ||
    fail "Debian's source of $1 could not be had"
  cd "$root" || return
  mv "$download"/*/ "$cross_sources/$1"
  rm -r "$download"
}

# cross_build TARGET [OPTION...]: builds the command in build/cross/TARGET/bin.
cross_build() {
  local target=$1 options=("${@:2}") library headers=$cross_sources/headers
  for library in FMT=fmtlib HWY=highway YAML-CPP=yaml-cpp PUGIXML=pugixml ZLIB=zlib LIBZIP=libzip; do
    need_source "${library#*=}"
    options+=("-DFETCHCONTENT_SOURCE_DIR_${library%=*}=$cross_sources/${library#*=}")
  done
  # Libraries that are only headers suit any target, but the rest of /usr/include does not.
  mkdir -p "$headers/include"
  ln -sf /usr/include/{boost,CLI,fast_float,nlohmann} "$headers/include"
  for library in BOOST="$headers/include" {CLI11,FASTFLOAT,NLOHMANN_JSON}="$headers"; do
    options+=("-DFETCHCONTENT_SOURCE_DIR_$library")
  done
  use_ccache
  quietly cmake -S . -B "build/cross/$target" -G Ninja --toolchain "$root/cross/$target.cmake" \
    -DCMAKE_BUILD_TYPE=Release -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 -DBUILD_TESTING=OFF \
    -DSALTUS_INSTALL=OFF -DSALTUS_WARNINGS_AS_ERRORS=ON -DFETCHCONTENT_FULLY_DISCONNECTED=ON "${options[@]}"
  build "cross/$target" saltus_command
}

# cross_test TARGET WORD...: runs tests/cross on the command that the words start.
# It leaves them in the script build/cross/TARGET/saltus, which can be used like the native command.
cross_test() {
  local script=$root/build/cross/$1/saltus
  printf '#!/usr/bin/env bash\nexec %s"$@"\n' "$(printf '%q ' "${@:2}")" >"$script"
  chmod +x "$script"
  # $SALTUS may name a native command of the same sources, which spares building one.
  if [[ ! ${SALTUS-} ]]; then
    configure_release
    build release saltus_command
  fi
  SALTUS=${SALTUS:-$root/build/release/bin/saltus} SALTUS_TARGET=$1 SALTUS_CROSS=$script \
    "$python" -m pytest -q --numprocesses "$jobs" --dist worksteal tests/cross
}

command_cross() {
  local target targets=("$@")
  (($# > 0)) || targets=(windows arm)
  for target in "${targets[@]}"; do
    [[ -f cross/$target.cmake ]] || fail "no target '$target': choose windows or arm"
  done
  need build python cross "${targets[@]}"
  need_tools apt-get dpkg-source ninja
  need_python
  for target in "${targets[@]}"; do
    # shellcheck source=/dev/null
    source "cross/$target.sh"
    "cross_$target"
  done
}
