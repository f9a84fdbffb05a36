#!/bin/sh
# Gives the failures program each command, each input format and the library to work on.
# `make test-failures` runs it, and sets BUILD and SANITIZE.
set -eu

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/inputs"
ln -s "$PWD/tests/fuzz/seeds" "$scratch/inputs/seeds"
cd "$scratch/inputs"

synth() {
    "$BUILD/lvdsemu" synth --size 48x12 --layout dual "$@" 2>/dev/null
}
for format in lvds sr vcd csv bin; do synth -o a.$format; done
synth --layout single --clock 2M --white-point 6000 -o bus.lvds
"$BUILD/lvdsemu" decode a.lvds -o a.png 2>/dev/null
gzip -k a.lvds && xz -1 -k a.lvds && zstd -q a.lvds
echo 'Modeline "small" 130 48 56 64 80 12 14 17 21' >small.modeline
mkdir -p members/L-0 folder
printf '[header]\ntotal samples = 32\ntotal blocks = 1\nsamplerate = 1 GHz\nprobe0 = a\n' >members/header
printf abcd >members/L-0/0
printf '[device 1]\nsamplerate=1 GHz\nanalog1=A\n' >members/metadata
for _ in 1 2 3 4; do printf '\0\0\200?\0\0\200?33\263?33\263?'; done >members/analog-1-1-1
(cd members && zip -q ../a.dsl header L-0/0 && zip -q ../b.volts metadata analog-1-1-1)
cp seeds/saleae/digital folder/digital_0.bin && cp seeds/saleae/digital folder/digital_1.bin

one='--threads 1' two='--threads 2'
# A sanitizer cannot start a thread if its own allocations fail.
[ -z "$SANITIZE" ] || two=$one
{
    for file in a.lvds a.sr a.vcd a.csv a.lvds.gz a.lvds.xz a.lvds.zst; do
        echo "decode $file $one -o -"
    done
    for file in a.lvds a.sr a.vcd a.csv; do
        echo "library $file"
        echo "convert a.lvds $one -o b.${file#a.}"
    done
    cat <<END
library
decode a.bin --format raw --channels 10 --rate 1879150000 $one -o -
decode a.lvds --io uring $one -o -
decode a.bin --format raw --channels 10 --rate 1879150000 $two -o -
decode a.lvds.gz $two -o -
decode a.sr $two -o -
decode a.vcd $two -o -
decode a.lvds $one --white-point 5400 --dither frc --optics -o frame%d.png
decode a.lvds $one -o a.y4m
decode bus.lvds --i2c scl,sda $one -o -
synth --size 48x12 --mapping seeds/map/base.map $one -o -
info a.sr $one
info a.dsl $one
info b.volts $one
info folder $one
info a.lvds --json --skew-csv skew.csv $one
check a.lvds --panel small.modeline --layout dual --reference a.png --json $one
i2c bus.lvds --json $one
convert a.vcd --rate 2G $one -o b.lvds
synth --size 48x12 --jitter 100 --format vcd $one -o -
synth --size 48x12 --image a.png --oversample 3 --format sr $one -o b.sr
synth --size 48x12 --clock 2M --color-regs 00000000000000000000000000000000 $one -o -
panels n150x4 --json
panels n150x4 --edid n150x4.edid
END
    # Among the fuzzers' seeds are small files of the other kinds that are read.
    for seed in seeds/*/*; do
        for command in "info $seed $one" "panels $seed"; do
            ! "$BUILD/lvdsemu" $command >/dev/null 2>&1 || echo "$command"
        done
    done
} >../works
cd ..
# shellcheck disable=SC2016
xargs -L 1 -P "$(nproc)" sh -c 'cd "$(mktemp -d work-XXXXXX)" && ln -s ../inputs/* . && exec "$0" "$@"' \
    "$BUILD/failures" <works

# Nothing may be left but the outputs that were asked for.
! find work-* -type f | grep -vE '/([ab]\.[a-z0-9]{2,4}|frame[01]\.png|skew.csv|n150x4.edid)$'
