# make c CAPTURE=file        lists a capture's frames from C
# make python CAPTURE=file   the same from Python, with the interpreter PYTHON
# Without CAPTURE they read a synthetic one. Results go to OUT.

include ../lvdsemu.mk
CAPTURE ?= $(OUT)/example.lvds

.PHONY: c python

c: $(OUT)/frames $(CAPTURE)
	$^

python: $(CAPTURE) python-module
	$(RUN_PYTHON) frames.py $<

$(OUT)/frames: frames.c | lvdsemu
	mkdir -p $(OUT)
	$(CC) $(LVDSEMU_CFLAGS) -o $@ $< $(LVDSEMU_LIBS)

$(OUT)/example.lvds: | lvdsemu
	mkdir -p $(OUT)
	$(LVDSEMU) synth --size 320x240 --frames 2 --fault inverted-pair -o $@
