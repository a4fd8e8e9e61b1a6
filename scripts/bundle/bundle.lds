/* SPDX-License-Identifier: GPL-2.0 */
/* Folds the Rust objects' many sections into few, and keeps the tables that no code refers to. */

SECTIONS {
	.text 0 : { *(.text .text.*) }
	.rodata 0 : { *(.rodata .rodata.*) }
	.data 0 : { *(.data .data.*) }
	.bss 0 : { *(.bss .bss.*) }
	.ARM.exidx 0 : { *(.ARM.exidx .ARM.exidx.text*) }
	.ARM.extab 0 : { *(.ARM.extab .ARM.extab.text*) }

	.modinfo 0 : { KEEP(*(.modinfo)) }
	__bug_table 0 : { KEEP(*src/dht.o(__bug_table)) }
	__jump_table 0 : { KEEP(*src/dht.o(__jump_table)) }

	/DISCARD/ : { *(.export_symbol) *(.eh_frame) *(.comment) }
}
