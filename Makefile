# SPDX-License-Identifier: GPL-2.0
# docs/building.md and docs/testing.md explain the targets and variables.

KVER  ?= $(shell uname -r)
KDIR  ?= /lib/modules/$(KVER)/build
BUILD ?= build
MODULE ?= dht.ko
export KVER KDIR BUILD

RIG_COMMANDS := demo shell test test-all soak bench fuzz

.PHONY: all clean $(RIG_COMMANDS)

all:
	+@scripts/build-module $(MODULE)

$(BUILD)/dht.dtbo: dts/dht-overlay.dts
	mkdir -p $(BUILD)
	dtc -q -@ -I dts -O dtb -o $@ $<

$(RIG_COMMANDS):
	@tests/run $@

clean:
	rm -rf $(BUILD) dht.ko
