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
SHOTS := $(addprefix screenshot-,picture seam skew wire margins report eye)

SHOT_PACKING := -vf 'split[a][b];[a]palettegen=reserve_transparent=0[p];[b][p]paletteuse'
screenshot-picture: SHOT_PACKING := -pred mixed

.PHONY: screenshots $(SHOTS)
screenshots: $(SHOTS)

$(SHOTS): screenshot-%: $(PROGRAM)
	@echo "  SHOT  docs/images/$*.png"
	$(Q)$(PROGRAM) view $(shot_$*) --screenshot $(BUILD)/$@.png
	$(Q)ffmpeg -nostdin -v error -y -i $(BUILD)/$@.png -compression_level 9 $(SHOT_PACKING) \
	    docs/images/$*.png

screenshot-eye: $(BUILD)/link.raw
$(BUILD)/link.raw: emu/examples/spice/link.cir
	$(Q)ngspice -b -r $@ $< >/dev/null
