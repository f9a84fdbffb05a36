#!/bin/sh
# Installs the missing Debian or Ubuntu packages of the groups named: build, test, ci.
set -eu

build='gcc libc6-dev pkg-config libsdl2-dev libsdl2-ttf-dev fonts-dejavu-core liburing-dev
libzip-dev libdeflate-dev zlib1g-dev liblzma-dev libzstd-dev libpng-dev libcjson-dev libinih-dev
libfdt-dev libisal-dev libx11-dev libsystemd-dev'
test='libcriterion-dev xvfb xauth xdotool x11-apps sigrok-cli gtkwave ffmpeg edid-decode
device-tree-compiler libyuv-dev gzip xz-utils zstd zip time g++ clang dpkg-dev
lintian man-db zsh verilator iverilog valgrind strace python3-numpy python3-pytest
python3-setuptools python3-wheel ngspice x11-utils desktop-file-utils'
ci='libclang-rt-dev clang-format clang-tidy gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
flake8 mypy'

if ! command -v apt-get >/dev/null; then
    echo "make deps needs apt-get. Install your system's equivalents of these, then run make:" >&2
    echo "$build" >&2
    exit 1
fi

missing=
for group in "$@"; do
    case $group in
    build) packages=$build ;;
    test) packages=$test ;;
    ci) packages=$ci ;;
    esac
    for package in $packages; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            missing="$missing $package"
    done
done
[ -n "$missing" ] || exit 0

sudo=
[ "$(id -u)" = 0 ] || sudo=sudo
echo "Installing:$missing"
$sudo apt-get update -qq
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
