#!/usr/bin/env bash
# Runs each example that starts with "lvdsemu" in the README, the manual and --help. Each runs in a
# fresh copy of a folder with the files that the examples name, and with no display.
# It also fails on a link to a missing file, and on a flag that no command has.
set -euo pipefail
PATH=$(dirname "$1"):$PATH
root=$PWD
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
unset DISPLAY WAYLAND_DISPLAY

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
    cp -r "$root/docs" .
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
        ! echo "$line" | unknown_flags - >/dev/null || { echo "not noticed: $line" >&2; exit 1; }
    done
    echo '`xrandr --verbose \| lvdsemu panels - --json` and `--rate`' | unknown_flags -
    unknown_flags "$root/README.md" "$root"/docs/*.md
}

unknown_flags() {
    awk -f "$root/tests/manual/flags.awk" "$folder/flags" "$@"
}

commands=$(lvdsemu --help | sed -n '/^Commands/,/^$/s/^  \([a-z0-9]*\) .*/\1/p')
for command in $commands; do
    lvdsemu "$command" --help | sed -nE "s/^  (-[a-z], )?(--[a-z0-9-]+).*/$command \2/p"
done >"$folder/flags"
check_flag_names

declare -A done
mkdir "$folder/inputs" && cd "$folder/inputs"
make_inputs
for page in "$root/README.md" "$root"/docs/*.md; do
    run_page < <(awk '/^```/ { inside = $0 == "```sh"; next } inside' "$page")
    while read -r link; do
        [[ -e $(dirname "$page")/$link ]] || { echo "$page links to $link, which is missing" >&2; exit 1; }
    done < <(grep -oE '\]\([^)#:]+[)#]' "$page" | sed 's/^](//; s/.$//')
done
for command in $commands; do
    lvdsemu "$command" --help | unknown_flags -
    run_page < <(lvdsemu "$command" --help | sed -n '/^Examples/,$p')
done
echo "${#done[@]} examples ran"
