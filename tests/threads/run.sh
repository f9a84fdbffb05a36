#!/bin/sh
# Writes and reads each threaded format with several thread counts, and plays one in the viewer.
# The program given is built with ThreadSanitizer, which makes any race a failure.
set -eu
program=$1
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
export TSAN_OPTIONS=halt_on_error=1

# Older sanitizer runtimes cannot cope with the address randomisation of newer kernels.
fixed_addresses=
if setarch -R true 2>/dev/null; then fixed_addresses='setarch -R'; fi

lvdsemu() {
    $fixed_addresses "$program" "$@" 2>log || { cat log >&2; return 1; }
}

for format in sr vcd csv; do
    lvdsemu synth --size 512x160 --layout single --mapping jeida-18 --frames 4 --threads 3 -o a.$format
    for threads in 1 4; do
        lvdsemu decode a.$format --threads $threads -o $format-$threads.rgb
        cmp sr-1.rgb $format-$threads.rgb
    done
done
lvdsemu synth --size 1024x768 --layout single --frames 2 -o large.lvds
for threads in 1 4; do
    lvdsemu decode large.lvds --threads $threads -o $threads-%d.png
    cmp 1-1.png $threads-1.png
done
lvdsemu synth --size 1024x768 --layout single --frames 3 --threads 2 -o large.lvds
lvdsemu synth --size 512x160 --layout single --mapping jeida-18 --frames 4 --threads 2 -o a.bin
gzip -1 large.lvds
for threads in 1 2; do
    lvdsemu decode large.lvds.gz --threads $threads -o large-$threads.rgb
    cmp large-1.rgb large-$threads.rgb
    lvdsemu decode a.bin --format raw --channels 4 --rate 1G --threads $threads -o raw.rgb
    cmp sr-1.rgb raw.rgb
done
lvdsemu view a.sr --threads 3 --tab wire --screenshot wire.png
lvdsemu view a.sr --threads 3 --tab waves --keys 'f]m5' --screenshot waves.png
echo "no races, and the same frames with any thread count"
