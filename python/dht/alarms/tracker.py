# SPDX-License-Identifier: GPL-2.0
"""Decides from what is observed which alarms are raised. It touches no file and no clock."""

from __future__ import annotations

from .. import entries
from .alarm import FAULT, FROZEN, LAPSED, OFF, is_beyond
from .observation import OK, RAISED, UNKNOWN, UNSET, Moment, Observation, SensorView, Status, Watch
from .state import State, TrackedAlarm

# A sensor or its limit is away for a moment in a move or a reload. For longer, it has gone.
GONE_AFTER_S = 10
# Time to apply /etc/dht.conf after saving it, and at boot for the sensors to be set up.
LAPSED_AFTER_S = 60
# A reboot takes less, and is worth no message.
OFF_AFTER_S = 15 * 60
# A smaller difference between the two clocks comes from reading one after the other.
_CLOCK_STEP_S = 2

# Why a watch has lapsed.
MISTAKE, NO_DRIVER, NOT_RUNNING, NOT_APPLIED = "mistake", "no driver", "not running", "not applied"
# Why an alarm has ended, if not by its readings.
SENSOR_GONE, LIMIT_GONE, WATCH_GONE = "sensor gone", "limit gone", "watch gone"


class Tracker:
    def __init__(self, state: State) -> None:
        self._state = state
        # By sensor and kind: the uptime at which something that has to last was first seen.
        self._waiting: dict[tuple[str, str], float] = {}
        self._still_waiting: dict[tuple[str, str], float] = {}
        # The alarms that were seen raised since the start. Others may wait for a script at boot.
        self._confirmed: set[int] = set()

    def set_time(self, now: Moment) -> float:
        """Call this first. Returns by how many seconds the clock has been stepped, mostly 0."""
        state, step = self._state, 0.0
        if now.boot != state.boot:
            self._begin_boot(now)
        elif abs(now.time - now.uptime - state.boot_time) >= _CLOCK_STEP_S:
            step = now.time - now.uptime - state.boot_time
            state.boot_time += step
            for alarm in state.alarms:
                alarm.shift_times(now.boot, step)
        state.uptime = now.uptime
        state.was_synchronized |= now.is_synchronized
        return step

    def _begin_boot(self, now: Moment) -> None:
        state = self._state
        # The time of the last boot is kept current only while there are limits. And if the service
        # starts late, it has been switched off, and the Pi may have been on without it.
        if state.has_limits and now.uptime < OFF_AFTER_S:
            # A boot that never learnt the time may have ended before the one before it.
            state.off_since = max(state.off_since or 0, state.boot_time + state.uptime)
        else:
            state.off_since = None
        state.earlier_uptime += state.uptime
        state.boot, state.boot_time = now.boot, now.time - now.uptime
        for alarm in state.alarms:
            alarm.is_confirmed = False

    def update(self, seen: Observation) -> None:
        """Raises and ends the state's alarms."""
        self._state.has_limits = seen.has_limits
        self._note_time_off()
        for alarm in self._state.raised:
            if (sensor_id := _id_now(alarm, seen)) != alarm.sensor_id:
                alarm.sensor_id, alarm.serial = sensor_id, self._state.next_serial()
            self._review(alarm, seen)
        known = {alarm.key for alarm in self._state.raised}
        for sensor in seen.sensors.values():
            for kind, status in sensor.statuses.items():
                if status.state == RAISED and (sensor.id, kind) not in known:
                    self._review(self._start(sensor.id, kind, status.seconds), seen)
        for watch in seen.watches.values():
            is_new = (watch.id, LAPSED) not in known and why_lapsed(watch, seen)
            if is_new and (seconds := self._waited(watch.id, LAPSED)) >= LAPSED_AFTER_S:
                self._review(self._start(watch.id, LAPSED, seconds), seen)
        self._waiting, self._still_waiting = self._still_waiting, {}

    def _note_time_off(self) -> None:
        """It shows only once the clock has been set, however late that is."""
        state, since = self._state, self._state.off_since
        if since is not None and state.has_limits and state.boot_time - since > OFF_AFTER_S:
            alarm = self._start("", OFF, 0)
            alarm.start, alarm.start_boot = since, ""
            alarm.end, alarm.end_boot = state.boot_time, state.boot
            state.off_since = None

    def _review(self, alarm: TrackedAlarm, seen: Observation) -> None:
        sensor, watch = seen.sensors.get(alarm.sensor_id), seen.watches.get(alarm.sensor_id)
        status = _status(alarm, sensor)
        _describe(alarm, sensor, watch)
        if alarm.kind == LAPSED and watch:
            alarm.reason = why_lapsed(watch, seen)
            status = Status(RAISED if alarm.reason else OK)
        if status.limit is not None:
            alarm.limit = status.limit
        if status.worst is not None and (
            alarm.worst is None or is_beyond(alarm.kind, status.worst, alarm.worst)
        ):
            alarm.worst = status.worst

        if status.state == RAISED and not alarm.is_confirmed:
            alarm.renewal = self._state.next_serial()
        alarm.is_confirmed = status.state == RAISED
        if alarm.is_confirmed:
            self._confirmed.add(alarm.number)
        if status.state == OK:
            self._end(alarm, "")
        elif status.state == UNSET and _is_only_unwatched(alarm.kind, sensor, watch):
            if alarm.kind != FROZEN:
                # Nothing measures the sensor now, so its latest reading may be old.
                alarm.temperature = alarm.humidity = None
        elif status.state == UNSET:
            patience_s = GONE_AFTER_S if alarm.number in self._confirmed else LAPSED_AFTER_S
            if self._waited(alarm.sensor_id, alarm.kind) >= patience_s:
                reason = LIMIT_GONE if sensor else SENSOR_GONE
                self._end(alarm, WATCH_GONE if alarm.kind == LAPSED else reason)

    def _waited(self, sensor_id: str, kind: str) -> float:
        """Returns for how long each update has asked this."""
        since = self._waiting.get((sensor_id, kind), self._state.uptime)
        self._still_waiting[sensor_id, kind] = since
        return self._state.uptime - since

    def _start(self, sensor_id: str, kind: str, seconds_ago: float) -> TrackedAlarm:
        state = self._state
        serial, start = state.next_serial(), state.boot_time + state.uptime - seconds_ago
        alarm = TrackedAlarm(serial, sensor_id, "", kind, start, start_boot=state.boot)
        alarm.serial = serial
        # It replaces an end that some receiver has not heard, under whichever names that was due.
        for old in [it for it in state.alarms if sensor_id and it.key == alarm.key]:
            alarm.former_labels += [*old.former_labels, old.label]
            state.alarms.remove(old)
        state.alarms.append(alarm)
        return alarm

    def _end(self, alarm: TrackedAlarm, reason: str) -> None:
        state = self._state
        alarm.end, alarm.end_boot = state.boot_time + state.uptime, state.boot
        alarm.serial, alarm.reason = state.next_serial(), reason
        self._confirmed.discard(alarm.number)


def why_lapsed(watch: Watch, seen: Observation) -> str:
    """Returns "" if the sensor runs with each of its limits, or with a stricter one."""
    if None in watch.limits.values():
        return MISTAKE
    if not (sensor := seen.sensors.get(watch.id)):
        return NOT_RUNNING if seen.is_loaded else NO_DRIVER
    for kind, wanted in watch.limits.items():
        running = sensor.statuses[kind].limit
        if running is None or (wanted is not None and is_beyond(kind, running, wanted)):
            return NOT_APPLIED
    return ""


def _status(alarm: TrackedAlarm, sensor: SensorView | None) -> Status:
    status = sensor.statuses.get(alarm.kind, Status(UNSET)) if sensor else Status(UNSET)
    if sensor and alarm.kind == FROZEN and status.state == OK:
        # The driver counts anew after a boot or a move, though the values are still the same.
        return Status(UNKNOWN) if sensor.reading == (alarm.temperature, alarm.humidity) else status
    return status


def _is_only_unwatched(kind: str, sensor: SensorView | None, watch: Watch | None) -> bool:
    """While a watch has lapsed by accident, nobody knows that an alarm's cause has gone."""
    if not watch:
        return False
    if sensor:
        return kind in watch.limits and watch.limits[kind] is None
    return kind in (*watch.limits, FAULT, FROZEN)


def _id_now(alarm: TrackedAlarm, seen: Observation) -> str:
    """A sensor whose pin is changed in an editor has another id, and only its label tells."""
    labels = {key: watch.label for key, watch in seen.watches.items()}
    labels |= {key: sensor.label for key, sensor in seen.sensors.items()}
    if alarm.label and alarm.sensor_id not in labels:
        ids = [key for key, label in labels.items() if label == alarm.label]
        if len(ids) == 1:
            return ids[0]
    return alarm.sensor_id


def _describe(alarm: TrackedAlarm, sensor: SensorView | None, watch: Watch | None) -> None:
    """Brings the names and the reading up to date."""
    if source := sensor or watch:
        earlier = dict.fromkeys([*alarm.former_labels, *([alarm.label] if alarm.name else [])])
        alarm.former_labels = [label for label in earlier if label != source.label]
        alarm.entry, alarm.label = source.entry, source.label
        alarm.name = source.label or entries.name(source.entry) or source.id
    if sensor:
        alarm.fahrenheit = sensor.fahrenheit
    reading = sensor.reading if sensor else None
    if reading or alarm.kind != FROZEN:
        alarm.temperature, alarm.humidity = reading or (None, None)
