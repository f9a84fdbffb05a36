#!/usr/bin/env bash
# Runs each example that starts with "lvdsemu" in the README, the manual and --help. Each runs in a
# fresh copy of a folder with the files that the examples name, and with no display.
# It also fails on a link to a missing file or heading, on a page that the README does not link to,
# on a flag that no command has, and on a flag that no page names.
set -euo pipefail
PATH=$(dirname "$1"):$PATH
root=$PWD
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
unset DISPLAY WAYLAND_DISPLAY

fail() {
    echo "$1" >&2
    exit 1
}

make_inputs() {
    local small=(--panel n150x4 --size 320x240)
    lvdsemu synth "${small[@]}" --frames 4 -o capture.sr
    lvdsemu synth "${small[@]}" --white-point 5400 -o link.vcd 2>/dev/null
    lvdsemu convert capture.sr -o link.lvds
    lvdsemu decode link.vcd -o expected.png
    lvdsemu info link.vcd --dts >board.dts
    dtc -q -O dtb -o board.dtb board.dts
    lvdsemu synth --panel itsx93c --size 320x240 --white-point 5400 --format vcd -o - 2>/dev/null |
        sed -E 's/ scl \$end/ D0 $end/; s/ sda \$end/ D1 $end/' | lvdsemu convert - --rate 1G -o boot.sr
    for name in sim.vcd capture.vcd; do cp link.vcd $name; done
    lvdsemu convert link.vcd -o iladata.csv
    lvdsemu synth --size 96x32 -o still.png
    local still=(--panel n150x4 --mapping vesa-24 --size 96x32 --image still.png --frames 2)
    lvdsemu synth "${still[@]}" --select p0_clk,p0_d2,p0_d0,p0_d1 -o pass1.csv
    lvdsemu synth "${still[@]}" --select p0_clk,p0_d2,p0_d3 -o pass2.csv
    mkdir docs && cp -r "$root/docs/maps" docs
}

# `check` may find a violation. The full benchmark would take too long.
run_example() {
    local status=0
    bash -o pipefail -c "${1/#lvdsemu bench/lvdsemu bench --quick}" >"$folder/log" 2>&1 </dev/null || status=$?
    [[ $status == 0 || ($status == 1 && $1 == 'lvdsemu check'*) ]] && return
    printf 'status %s: %s\n' $status "$1" | cat - "$folder/log" >&2
    return 1
}

# The examples on standard input share a folder, since one may use what another made.
run_page() {
    rm -rf "$folder/work" && cp -r "$folder/inputs" "$folder/work" && cd "$folder/work"
    while read -r example; do
        [[ $example == lvdsemu* && -z ${done[$example]:-} || $example == 'lvdsemu synth'* ]] || continue
        done[$example]=1
        run_example "$example"
    done
}

# The flag check must object to each of the made-up lines, and pass the one after them.
check_flag_names() {
    local line
    for line in 'Give `--output-rate`.' 'Give --bogus.' '`decode --json`' '| `--bogus N` | x |' \
        $'```sh\ncat a | lvdsemu info - \\\n    --bogus\n```'; do
        ! echo "$line" | unknown_flags - >/dev/null || fail "not noticed: $line"
    done
    echo '`xrandr --verbose \| lvdsemu panels - --json` and `--rate`' | unknown_flags -
    unknown_flags "$root/README.md" "$root"/docs/*.md
}

unknown_flags() {
    awk -f "$root/tests/manual/flags.awk" "$folder/flags" "$@"
}

check_all_flags_are_named() {
    local flag
    for flag in $(cut -d' ' -f2 "$folder/flags" | sort -u); do
        grep -qE -- "$flag([^a-z0-9-]|\$)" "$root"/docs/*.md || fail "no page names $flag"
    done
}

# The names by which links reach a page's headings.
anchors() {
    sed -nE '/^```/,/^```/d; s/^#+ //p' "$1" | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9_\n-'
}

check_links() {
    local link file
    while read -r link; do
        file=$(dirname "$1")/${link%%#*}
        [[ $link == '#'* ]] && file=$1
        [[ -e $file ]] || fail "$1 links to $link, which is missing"
        [[ $link != *'#'* ]] || grep -qxF -- "${link#*#}" <(anchors "$file") ||
            fail "$1 links to $link, which is no heading"
    done < <(grep -oE '\]\([^):]+\)' "$1" | sed 's/^](//; s/)$//' | sort -u)
}

commands=$(lvdsemu --help | sed -n '/^Commands/,/^$/s/^  \([a-z0-9]*\) .*/\1/p')
for command in $commands; do
    lvdsemu "$command" --help | sed -nE "s/^  (-[a-z], )?(--[a-z0-9-]+).*/$command \2/p"
done >"$folder/flags"
check_flag_names
check_all_flags_are_named
check_links "$root/README.md"
for page in docs/*.md; do
    check_links "$root/$page"
    grep -qF "]($page)" README.md || fail "the README does not link to $page"
done

declare -A done
mkdir "$folder/inputs" && cd "$folder/inputs"
make_inputs
for page in "$root/README.md" "$root"/docs/*.md; do
    run_page < <(awk '/^```/ { inside = $0 == "```sh"; next } inside' "$page")
done
for command in $commands; do
    lvdsemu "$command" --help | unknown_flags -
    run_page < <(lvdsemu "$command" --help | sed -n '/^Examples/,$p')
done
echo "${#done[@]} examples ran"
