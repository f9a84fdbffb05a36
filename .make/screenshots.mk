# `make screenshots` draws the manual's pictures of the window again. It needs no display; ffmpeg
# packs them tightly, in 256 colours where there is no photograph, to keep the repository small.

# The README and docs/skew.md quote the commands for `skew` and `seam`.
shot_picture :=
shot_skew := --pattern diagonals --skew-lr 4.6 --tab skew
shot_seam := --pattern diagonals --skew-lr 4.6 --no-deskew --keys 0++++
shot_wire := --skew-lr 4.6 --pixel 1024,792 --tab wire
shot_margins := --panel itqx20h --size 512x96 --oversample 16.3 --jitter 200 --lane-skew 2.1=380 \
    --tab margins
shot_report := --skew-lr 4.6 --panel itqx20h --frames 2 --tab report
shot_eye := $(BUILD)/link.raw --panel itxg77 --tab eye
shot_waves := --skew-lr 4.6 --tab waves
shot_faults := $(BUILD)/rare.bin --format raw --channels 8 --rate 227.5M --tab skew --keys ']'
shot_wiring := $(BUILD)/bars.sr --tab wiring
SHOTS := $(addprefix screenshot-,picture seam skew wire margins wiring report eye waves faults)

SHOT_PACKING := -vf 'split[a][b];[a]palettegen=reserve_transparent=0[p];[b][p]paletteuse'
screenshot-picture: SHOT_PACKING := -pred mixed

.PHONY: screenshots $(SHOTS)
screenshots: $(SHOTS)

$(SHOTS): screenshot-%: $(PROGRAM)
	@echo "  SHOT  docs/images/$*.png"
	$(Q)$(PROGRAM) view $(shot_$*) --screenshot $(BUILD)/$@.png
	$(Q)ffmpeg -nostdin -v error -y -i $(BUILD)/$@.png -compression_level 9 $(SHOT_PACKING) \
	    docs/images/$*.png

screenshot-wiring: $(BUILD)/bars.sr
$(BUILD)/bars.sr: $(PROGRAM)
	$(Q)$(PROGRAM) synth --layout dual --size 480x270 --pattern bars --fault inverted-pair=p0_d1 -o $@

screenshot-eye: $(BUILD)/link.raw
$(BUILD)/link.raw: emu/examples/spice/link.cir
	$(Q)ngspice -b -r $@ $< >/dev/null

# Three lines of a link with a late right half, 2240 samples each, are put into a healthy one.
RARE_LINK := --panel '65 512 536 568 640 192 195 199 210' --layout split --mapping jeida-18 \
    --oversample 1 --frames 60
screenshot-faults: $(BUILD)/rare.bin
$(BUILD)/rare.bin: $(PROGRAM)
	$(Q)$(PROGRAM) synth $(RARE_LINK) -o $@
	$(Q)$(PROGRAM) synth $(RARE_LINK) --skew-lr 6 -o $(BUILD)/late.bin
	$(Q)dd if=$(BUILD)/late.bin of=$@ bs=2240 skip=8727 seek=8727 count=3 conv=notrunc status=none
