# shellcheck shell=bash disable=SC2154
# Linux on 64-bit ARM: built with Debian's cross compiler, and run under qemu.

cross_arm() {
  need_tools aarch64-linux-gnu-g++ qemu-aarch64
  cross_build arm
  # A processor of the kind that servers have. qemu's default has pointer authentication, which it emulates slowly.
  cross_test arm qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu "$root/build/cross/arm/bin/saltus"
}
