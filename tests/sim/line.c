// SPDX-License-Identifier: GPL-2.0
/*
 * One line: the sensor on it, and its interrupt.
 *
 * A line's level is worked out when someone looks, so the only timer is the interrupt's. Callers
 * of the line_ functions hold the board's lock.
 */

#include <linux/irq.h>
#include <linux/irqdomain.h>
#include <linux/version.h>

#include "sim.h"

#define MIN_LATENCY_NS 4000
#define MAX_LATENCY_NS 8000

/* A hung sensor needs its capacitor drained. */
#define DRAIN_NS (100 * NSEC_PER_MSEC)

static bool holds_low(const struct line *line)
{
	return line->is_output && !line->is_high;
}

static bool is_powered(const struct line *line)
{
	return line->power_line >= SIM_MAX_LINES || !holds_low(&line->board->lines[line->power_line]);
}

static void note_edge(struct line *line, bool falling)
{
	if (line->trigger & (falling ? IRQ_TYPE_EDGE_FALLING : IRQ_TYPE_EDGE_RISING))
		line->latched = true;
}

/* Even levels are high, so they end in a falling edge. */
static void catch_up(struct line *line, u64 now)
{
	while (line->level < line->playing.level_count && line->level_ends <= now) {
		note_edge(line, line->level % 2 == 0);
		if (++line->level < line->playing.level_count)
			line->level_ends += line->playing.levels[line->level];
	}
}

/* When the next edge that the interrupt wants comes; 0 for never. */
static u64 next_edge(const struct line *line, u64 now)
{
	bool wants_rising = line->trigger & IRQ_TYPE_EDGE_RISING;

	if (line->latched)
		return now;
	if (line->chatter_ns && !holds_low(line))
		return now + line->chatter_ns;
	if (line->level < line->playing.level_count && (line->level % 2 == 0 || wants_rising))
		return line->level_ends;
	if (line->level + 1 < line->playing.level_count)
		return line->level_ends + line->playing.levels[line->level + 1];
	return 0;
}

/* When the next interrupt is served; 0 for never. */
static u64 next_interrupt(struct line *line, u64 now)
{
	struct board *board = line->board;
	u64 at = line->unmasked ? next_edge(line, now) : 0;

	/* Chatter is not delayed, or it could not reach its rate. */
	if (!at || line->chatter_ns)
		return at;
	for (u32 i = 0; i < line->playing.hold_count; i++)
		if (at >= line->released_at + line->playing.holds[i].from)
			at = max(at, line->released_at + line->playing.holds[i].until);
	return at + MIN_LATENCY_NS + prandom_u32_state(&board->random) % (MAX_LATENCY_NS - MIN_LATENCY_NS);
}

static void plan_interrupt(struct line *line, u64 at)
{
	if (at)
		hrtimer_start(&line->timer, at, HRTIMER_MODE_ABS_HARD);
}

/* Returns when the next one is due. */
static u64 serve_interrupt(struct line *line)
{
	struct board *board = line->board;
	u64 now = ktime_get_ns();
	bool fires;

	scoped_guard(raw_spinlock_irqsave, &board->lock) {
		catch_up(line, now);
		fires = line->unmasked && (line->latched || line->chatter_ns);
		if (fires)
			line->latched = false;
	}
	if (fires) {
		now = ktime_get_ns();
		generic_handle_domain_irq(board->chip.irq.domain, line->offset);
		line->handler_ns += ktime_get_ns() - now;
		line->interrupts++;
	}
	guard(raw_spinlock_irqsave)(&board->lock);
	return next_interrupt(line, ktime_get_ns());
}

static enum hrtimer_restart interrupt(struct hrtimer *timer)
{
	struct line *line = container_of(timer, struct line, timer);
	u64 next;

	while ((next = serve_interrupt(line)) && line->board->undisturbed && !line->chatter_ns)
		while (ktime_get_ns() < next)
			barrier();
	scoped_guard(raw_spinlock_irqsave, &line->board->lock)
		plan_interrupt(line, line->unmasked ? next : 0);
	return HRTIMER_NORESTART;
}

static bool will_answer(const struct line *line, u64 now)
{
	return (line->usual.level_count || line->queued) && !line->hung && !line->stuck_low &&
	       is_powered(line) &&
	       line->pulse_us >= line->min_pulse_us && line->pulse_us <= line->max_pulse_us &&
	       (!line->powered_at || now >= line->powered_at + (u64)line->warm_up_ms * NSEC_PER_MSEC) &&
	       (!line->replied_at || now >= line->replied_at + (u64)line->rest_ms * NSEC_PER_MSEC);
}

static void answer(struct line *line, u64 now)
{
	struct board *board = line->board;
	const struct script *script = &line->playing;
	u64 ends = now;

	air_reply(line);
	line->level = 0;
	line->released_at = now;
	line->level_ends = now + script->levels[0];

	if (line->replies++ && (!line->least_gap_ns || line->pulled_low_at - line->asked_at < line->least_gap_ns))
		line->least_gap_ns = line->pulled_low_at - line->asked_at;
	line->asked_at = line->pulled_low_at;
	line->replied_at = now;

	for (u32 i = 0; i < script->level_count; i++)
		ends += script->levels[i];
	board->overlaps += now < board->quiet_at;
	board->quiet_at = ends;
}

static void switch_power(struct line *supply, bool on, u64 now)
{
	struct board *board = supply->board;

	for (struct line *line = board->lines; line < board->lines + board->chip.ngpio; line++) {
		if (line->power_line != supply->offset)
			continue;
		if (on && now - line->unpowered_at >= DRAIN_NS)
			line->hung = false;
		*(on ? &line->powered_at : &line->unpowered_at) = now;
	}
}

void line_drive(struct line *line, bool is_output, bool is_high)
{
	bool was_low = holds_low(line);
	u64 now = ktime_get_ns();

	line->is_output = is_output;
	line->is_high = is_high;
	line->driven_high += is_output && is_high;
	if (holds_low(line) == was_low)
		return;

	catch_up(line, now);
	line->playing.level_count = 0;
	line->playing.hold_count = 0;
	if (!line->stuck_low)
		note_edge(line, !was_low);
	if (was_low) {
		line->pulses++;
		line->pulse_us = min_t(u64, div_u64(now - line->pulled_low_at, NSEC_PER_USEC), U32_MAX);
		if (will_answer(line, now))
			answer(line, now);
	} else {
		line->pulled_low_at = now;
	}
	plan_interrupt(line, next_interrupt(line, now));
	switch_power(line, was_low, now);
}

bool line_is_high(struct line *line)
{
	catch_up(line, ktime_get_ns());
	if (holds_low(line) || line->stuck_low)
		return false;
	return line->level >= line->playing.level_count || line->level % 2 == 0;
}

/* Edge detection starts afresh. */
void line_set_trigger(struct line *line, unsigned int trigger)
{
	catch_up(line, ktime_get_ns());
	line->trigger = trigger;
	line->latched = false;
}

/* An edge that came while the interrupt was masked is still latched, and fires now. */
void line_set_unmasked(struct line *line, bool unmasked)
{
	u64 now = ktime_get_ns();

	catch_up(line, now);
	line->unmasked = unmasked;
	plan_interrupt(line, next_interrupt(line, now));
}

void line_init(struct board *board, unsigned int offset)
{
	struct line *line = &board->lines[offset];

	line->board = board;
	line->offset = offset;
	line->power_line = SIM_NO_LINE;
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 13, 0)
	hrtimer_setup(&line->timer, interrupt, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
#else
	hrtimer_init(&line->timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	line->timer.function = interrupt;
#endif
}
