#!/bin/bash
# Installs into a scratch folder, and uses everything that was installed as a newcomer would.
# `make test-install` runs it, and sets MAKE, BUILD, VERSION and PYTHON.
set -euo pipefail

project=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
prefix=$scratch/prefix
examples=$prefix/share/doc/lvdsemu/examples
export PATH=$prefix/bin:$PATH PKG_CONFIG_PATH=$prefix/lib/pkgconfig LC_ALL=C.UTF-8
unset LVDSEMU_LIBRARY

has() {
    grep -qF -- "$2" <<<"$1" || { printf 'expected "%s" in:\n%s\n' "$2" "$1" && return 1; }
}

is_empty() {
    [ -z "$1" ] || { printf 'unexpected:\n%s\n' "$1" && return 1; }
}

installs() {
    $MAKE -C "$project" install PREFIX="$prefix" DESTDIR="$scratch/stage"
    [ ! -e "$prefix" ]
    mv "$scratch/stage$prefix" "$prefix"
    is_empty "$(find "$scratch/stage" -not -type d)"
}

# Uses the program that is first on PATH.
program_works() {
    has "$(lvdsemu --version)" "lvdsemu $VERSION"
    lvdsemu synth --size 256x192 --frames 2 -o link.sr
    lvdsemu decode link.sr -o frame%d.png
    [ -s frame1.png ]
    lvdsemu view link.sr --screenshot window.png
    [ -s window.png ]
}

desktop_entry_is_valid_and_has_its_icon() {
    local entry=$prefix/share/applications/lvdsemu.desktop
    is_empty "$(desktop-file-validate "$entry" 2>&1)"
    [ -s "$prefix/share/icons/hicolor/scalable/apps/$(sed -n 's/^Icon=//p' "$entry").svg" ]
}

library_exports_only_its_api() {
    local declared
    declared=$(grep -ohP '^(LVDSEMU_API| *import "DPI-C") .*?\Klvdsemu_\w+(?=\()' \
        "$prefix/include/lvdsemu.h" "$prefix/share/lvdsemu/lvdsemu_panel.sv" | sort)
    has "$declared" lvdsemu_version
    diff <(echo "$declared") <(nm -D --defined-only "$prefix/lib/liblvdsemu.so" |
        awk '$2 != "A" { sub(/@.*/, "", $3); print $3 }' | sort)
    diff <(echo "$declared") <(nm -g --defined-only "$prefix/lib/liblvdsemu.a" |
        awk 'NF == 3 { print $3 }' | sort)
    has "$(readelf -d "$prefix/lib/liblvdsemu.so")" "soname: [liblvdsemu.so.${VERSION%%.*}]"
    is_empty "$(ldd "$prefix/lib/liblvdsemu.so" | grep SDL)"
}

library_keeps_no_state_and_never_prints() {
    has "$(nm -u "$prefix/lib/liblvdsemu.a")" malloc
    is_empty "$(objdump -t "$prefix/lib/liblvdsemu.a" | grep -P ' O \.t?(data|bss)(?!\.rel\.ro)')"
    is_empty "$(nm -u "$prefix/lib/liblvdsemu.a" | grep -wE 'stdout|stderr|printf|puts|exit|abort')"
}

header_suits_c_and_cxx() {
    local compiler
    for compiler in 'gcc -xc -std=c99' 'clang -xc -std=c11' 'g++ -xc++ -std=c++11' 'clang -xc++'; do
        echo '#include <lvdsemu.h>' |
            $compiler -Wall -Wextra -Wpedantic -Werror $(pkg-config --cflags lvdsemu) -fsyntax-only -
    done
}

c_example_links_both_ways() {
    has "$(pkg-config --modversion lvdsemu)" "$VERSION"
    cc "$examples/frames/frames.c" $(pkg-config --cflags --libs lvdsemu) -o shared
    cc "$examples/frames/frames.c" -o static \
        $(pkg-config --cflags --libs --static lvdsemu | sed 's/-llvdsemu/-l:liblvdsemu.a/')
    lvdsemu synth --size 256x192 --fault inverted-pair -o faulty.lvds
    has "$(LD_LIBRARY_PATH=$prefix/lib ./shared faulty.lvds)" 'inverted-pair: '
    has "$(./static faulty.lvds)" 'frame 0: 256x192'
}

# What bash offers for the last of these words.
complete_in_bash() {
    bash -c 'source "$0"; COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        _lvdsemu lvdsemu "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; printf "%s\n" "${COMPREPLY[@]}"' \
        "$prefix/share/bash-completion/completions/lvdsemu" lvdsemu "$@"
}

manuals_agree_with_help() {
    local page zsh commands command offered options option
    page=$(MANWIDTH=80 man --warnings -l "$prefix/share/man/man1/lvdsemu.1" 2>warnings)
    is_empty "$(cat warnings)"
    zsh=$(cat "$prefix/share/zsh/site-functions/_lvdsemu")
    commands=$(cd "$prefix/include" && complete_in_bash '' | grep -v '[-.]')
    for command in $commands; do
        has "$page" "lvdsemu $command"
        offered=$(complete_in_bash "$command" --)
        options=$(lvdsemu "$command" --help | grep -oP '^ {2,6}(-\w, )?\K--[\w-]+')
        for option in $options; do
            has "$page" "$option"
            has "$offered" "$option"
            has "$zsh" "${option}["
        done
    done
}

bash_completes_values() {
    has "$(complete_in_bash synth --fault lock)" lock-lost
    has "$(complete_in_bash decode --dither = f)" frc
    has "$(complete_in_bash check --panel itq)" itqx20h
    has "$(complete_in_bash info lin)" link.sr
    is_empty "$(complete_in_bash synth --frames '')"
}

zsh_completes_values() {
    has "$(timeout 30 zsh "$project/tests/install/complete.zsh" "$prefix/share/zsh/site-functions" \
        'lvdsemu syn' '--pattern diag' '--panel itq' '--skew-l')" \
        'lvdsemu synth --pattern diagonals --panel itqx20h --skew-lr'
}

python_example_runs() {
    has "$($MAKE -C "$examples/frames" OUT="$scratch/frames" python)" 'inverted-pair: '
}

# What the Verilator example prints with that fault, and FAILED if it fails.
simulate() {
    ulimit -c 0
    $MAKE -C "$examples/fpga" OUT="$scratch/fpga" verilator FAULT="$1" 2>&1 || echo FAILED
}

verilator_example_catches_a_wrong_pixel_and_a_bad_porch() {
    local output
    output=$(simulate '')
    has "$output" PASS
    is_empty "$(grep FAILED <<<"$output")"
    output=$(simulate wrong_pixel)
    has "$output" 'frame 1: wrong pixel at 37,21'
    has "$output" FAILED
    output=$(simulate bad_porch)
    has "$output" 'hfront: 6 clocks, where the panel takes 8'
    has "$output" FAILED
}

icarus_example_is_checked_and_shown() {
    $MAKE -C "$examples/fpga" OUT="$scratch/fpga" check >checked
    has "$(cat checked)" hactive
    $MAKE -C "$examples/fpga" OUT="$scratch/fpga" view VIEW_FLAGS="--screenshot $scratch/sim.png"
    [ -s sim.png ]
}

uninstalls() {
    [ -x "$prefix/bin/lvdsemu" ]
    $MAKE -C "$project" uninstall PREFIX=/prefix DESTDIR="$scratch"
    is_empty "$(find "$prefix" -not -type d)"
}

package_is_sound() {
    $MAKE -C "$project" deb
    local package needed
    package=$BUILD/lvdsemu_${VERSION}_$(dpkg --print-architecture).deb
    for needed in libsdl2-ttf liburing fonts-dejavu-core python3-numpy; do
        has "$(dpkg-deb --field "$package" Depends)" $needed
    done
    lintian --allow-root --fail-on error "$package"
    dpkg-deb --extract "$package" unpacked
    rm -f frame1.png window.png
    PATH=$scratch/unpacked/usr/bin:$PATH program_works
    has "$(PYTHONPATH=unpacked/usr/lib/python3/dist-packages \
        $PYTHON unpacked/usr/share/doc/lvdsemu/examples/frames/frames.py link.sr)" 'frame 1: 256x192'
}

cd "$scratch"
for step in installs program_works desktop_entry_is_valid_and_has_its_icon \
    library_exports_only_its_api \
    library_keeps_no_state_and_never_prints header_suits_c_and_cxx c_example_links_both_ways \
    manuals_agree_with_help bash_completes_values zsh_completes_values \
    python_example_runs verilator_example_catches_a_wrong_pixel_and_a_bad_porch \
    icarus_example_is_checked_and_shown uninstalls package_is_sound; do
    # In the background, since a shell ignores -e inside anything whose status is tested.
    $step >log 2>&1 &
    if wait $!; then
        echo "  ok    $step"
    else
        echo "  FAIL  $step" && cat log
        failed=1
    fi
done
exit "${failed:-0}"
