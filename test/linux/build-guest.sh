#!/usr/bin/env bash
# Makes bios.bin, vmlinuz and initrd in .cache/linux from Debian's i386 packages. It installs nothing and needs no root.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
cache=$here/../../.cache/linux
PATH=$PATH:/usr/sbin:/sbin

MODULES=(
  i82365 yenta_socket pcmcia serial_cs pcnet_cs pata_pcmcia sd_mod vfat nls_cp437 nls_ascii
  pcmciamtd map_ram jedec_probe cfi_probe cfi_cmdset_0001 cfi_cmdset_0002 ftl
)

fail() {
  echo "Cannot build the Linux guest: $1. See docs/linux.md." >&2
  exit 1
}

# This machine's sources and keys, with package lists of our own for i386.
apt_i386() {
  "$@" -o APT::Architecture=i386 -o APT::Architectures=i386 \
    -o Dir::State::lists="$PWD/lists" -o Dir::State::status=/dev/null -o Dir::Cache="$PWD" -o APT::Sandbox::User="$(id -un)"
}

fetch() (
  echo "Fetching Debian's i386 kernel, SeaBIOS and tools (about 70 MB)."
  rm -rf fetching
  mkdir -p fetching/lists/partial
  cd fetching
  # A source that has nothing to do with these packages may fail.
  apt_i386 apt-get -qq update || true
  kernel=$(apt_i386 apt-cache depends linux-image-686 | awk '/Depends: linux-image/ { print $2 }') || true
  [[ $kernel ]] || fail "apt finds no linux-image-686; it needs to reach Debian 12's packages"
  apt_i386 apt-get -qq download "$kernel" seabios busybox-static mtd-utils libc6 ||
    fail "apt could not download the packages"
  for package in *.deb; do dpkg-deb -x "$package" root; done
  depmod -b root "${kernel#linux-image-}"
  mv root ../debian
  rm -rf ../fetching
)

for tool in apt-get dpkg-deb depmod modprobe cpio; do
  command -v $tool >/dev/null || fail "$tool is missing; it takes Debian's apt, kmod and cpio"
done
mkdir -p "$cache"
cd "$cache"
[[ -d debian ]] || fetch

version=$(ls debian/lib/modules)
cp debian/usr/share/seabios/bios.bin bios.bin
cp "debian/boot/vmlinuz-$version" vmlinuz

rm -rf files
mkdir -p files/{bin,sbin,lib,dev,proc,sys,mnt,tmp}
cp debian/bin/busybox files/bin
# busybox cannot ask for an erase.
cp debian/usr/sbin/flash_erase files/bin
cp debian/lib/i386-linux-gnu/{ld-linux.so.2,libc.so.6} files/lib
install -m 755 "$here/init.sh" files/init
modprobe -C /dev/null -d debian -S "$version" --show-depends -a "${MODULES[@]}" |
  sed -n 's|^insmod .*/debian/\([^ ]*\).*|\1|p' | sort -u |
  (cd debian && xargs cp --parents -t ../files lib/modules/*/modules.{order,builtin,builtin.modinfo})
depmod -b files "$version"
(cd files && find . | cpio --quiet -o -H newc -R 0:0) >initrd
rm -rf files
