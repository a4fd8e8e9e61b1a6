# SPDX-License-Identifier: GPL-2.0
"""The sensors for Prometheus."""

from collections.abc import Iterator

from prometheus_client import generate_latest
from prometheus_client.core import GaugeMetricFamily

from ..freshness import State
from ..sensor import LIMITS
from .status import Status

# The text format that `generate_latest` writes.
CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_LABELS = ["id", "label", "pin"]
# By the field of /sensors.json that each shows.
_VALUES = {
    "temperature": ("dht_temperature_celsius", "The temperature."),
    "humidity": ("dht_humidity_percent", "The relative humidity, from 0 to 100."),
    "dew_point": ("dht_dew_point_celsius", "The dew point."),
    "absolute_humidity": ("dht_absolute_humidity_grams_per_cubic_meter", "The water in the air."),
    "vapour_pressure_deficit": (
        "dht_vapour_pressure_deficit_pascals",
        "How far the air's vapour pressure is below saturation.",
    ),
}
_TIMES = {
    "age": ("dht_age_seconds", "The time since its last good reading."),
    "last_answered": ("dht_last_answered_timestamp_seconds", "When it last answered."),
}


class _Collector:
    def __init__(self, statuses: list[Status]) -> None:
        self._statuses = statuses

    def collect(self) -> Iterator[GaugeMetricFamily]:
        def gauge(name: str, meaning: str, *more_labels: str) -> GaugeMetricFamily:
            return GaugeMetricFamily(name, meaning, labels=[*_LABELS, *more_labels])

        gauges = {field: gauge(*facts) for field, facts in (_VALUES | _TIMES).items()}
        up = gauge("dht_up", "1 if the sensor has a current reading.")
        alarms = gauge("dht_alarm", "1 while the alarm is raised.", "alarm")
        for status in self._statuses:
            labels = [status.sensor.id, status.sensor.label, status.sensor.entry]
            fields = status.json_fields()
            is_up = fields["state"] == State.CURRENT
            up.add_metric(labels, is_up)
            # Prometheus would store an old value as a new one.
            for field in gauges if is_up else _TIMES:
                if isinstance(value := fields[field], (int, float)):
                    # Prometheus's names are in base units, and the deficit is in kilopascals.
                    is_kilo = field == "vapour_pressure_deficit"
                    gauges[field].add_metric(labels, round(value * 1000) if is_kilo else value)
            for alarm in (*LIMITS, "fault"):
                alarms.add_metric([*labels, alarm], alarm in status.alarms)
        yield from (up, *gauges.values(), alarms)


def text(statuses: list[Status]) -> bytes:
    """Returns the answer to /metrics."""
    return bytes(generate_latest(_Collector(statuses)))
