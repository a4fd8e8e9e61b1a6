# SPDX-License-Identifier: GPL-2.0
"""Decides which sensor of the history gets each sensor's rows of the files that are imported.

Every Pi has a `gpio4`, so a pin or an id alone proves nothing. docs/history.md has the rules.
"""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from .. import entries, lookup
from ..errors import Error
from ..logs import cells
from ..logs.comparison import Overlap, compare
from ..logs.rows import SensorInfo
from ..logs.series import Series
from .view import View

# No sensor of this Pi gets an id like this by itself, so none will ever continue such a one.
_IMPORTED = "imported-"


@dataclass(eq=False)
class Target:
    """A sensor of the history, of the driver, or one that this import begins."""

    # The latest comes last.
    infos: list[SensorInfo]
    is_new: bool = False
    # Those that this import has given it so far.
    series: list[Series] = field(default_factory=list)

    @property
    def info(self) -> SensorInfo:
        return self.infos[-1]

    @property
    def labels(self) -> set[str]:
        return {info.label for info in self.infos if info.label}


class Match(NamedTuple):
    series: Series
    target: Target
    # Whether the user has named the target. The rows then take its label.
    is_named: bool = False
    # Whether the target has other values for the same times.
    is_contradicted: bool = False

    def renamed(self, info: SensorInfo) -> SensorInfo:
        """Returns how the history will name the sensor of a row."""
        target, entry = self.target.info, cells.to_word(info.entry)
        if not entry:
            return target if self.is_named or not info.label else target._replace(label=info.label)
        label = target.label if self.is_named else info.label
        return SensorInfo(target.id, info.number, entry, label)


class _Unclear(Exception):
    """Its text says why, after the sensor's name."""


def name_of(series: Series) -> str:
    """Returns what a user calls a sensor of a file. One without a name has that of its file."""
    return series.name or cells.to_label(Path(series.file).stem)


def known_sensors(view: View | None, running: Iterable[SensorInfo]) -> list[Target]:
    """Returns the sensors of a history and of the driver. Raises Error."""
    latest = (each.info for each in view.sensors().values()) if view else ()
    targets: dict[str, Target] = {}
    for info in (*(view.infos() if view else ()), *latest, *running):
        targets.setdefault(info.id, Target([])).infos.append(info)
    return list(targets.values())


def find(name: str, targets: Sequence[Target]) -> Target | None:
    """Returns the sensor with that label, or else id, or else pin. Raises Error for several."""
    local = [each for each in targets if not each.info.id.startswith(_IMPORTED)]
    for found in (
        [each for each in targets if each.info.label == name],
        [each for each in targets if each.info.id == name],
        [each for each in local if _is_called(name, each.info)],
    ):
        if len(found) > 1:
            ids = ", ".join(each.info.id for each in found)
            raise Error(f'"{name}" fits several sensors. Give one of their ids: {ids}')
        if found:
            return found[0]
    return None


def _is_called(name: str, info: SensorInfo) -> bool:
    number = -1 if info.number is None else info.number
    return name == info.id or lookup.matches_name(name, number, info.entry, info.label)


class Matcher:
    """`names` are the values of `--as`. With `are_ours`, the files' ids and pins are this Pi's."""

    def __init__(
        self, view: View | None, running: Iterable[SensorInfo], names: Sequence[str], are_ours: bool
    ) -> None:
        self._view, self._names, self._are_ours = view, names, are_ours
        self._targets = known_sensors(view, running)
        # A history's first sensors keep their ids, as on a new card or on a PC.
        self._keeps_ids = are_ours or not self._targets

    def match(self, logged: list[Series]) -> list[Match]:
        """Returns a match for each. Raises Error, which names every sensor that is unclear."""
        names, matches, doubts = self._names_for(logged), [], []
        for series in logged:
            try:
                if series in names:
                    target = find(names[series], self._targets) or self._named(names[series])
                else:
                    target = self._target_for(series)
            except _Unclear as reason:
                doubts.append((series, reason))
                continue
            is_named = series in names
            is_contradicted = is_named and self._overlap(series, target).is_contradiction
            matches.append(Match(series, target, is_named, is_contradicted))
            target.series.append(series)
        if doubts:
            raise Error(self._question(doubts, is_alone=len(logged) == 1))
        return matches

    def _names_for(self, logged: list[Series]) -> dict[Series, str]:
        names: dict[Series, str] = {}
        for value in self._names:
            old, _, new = map(cells.to_label, value.rpartition("="))
            chosen = [each for each in logged if old in ("", name_of(each), each.file)] or [
                each for each in logged if any(_is_called(old, info) for info in each.infos)
            ]
            there_are = ", ".join(dict.fromkeys(map(name_of, logged)))
            if not new:
                raise Error(f'`--as "{value}"` lacks a name')
            if not chosen:
                raise Error(f'no file has a sensor "{old}"; there are: {there_are}')
            if len({each.file for each in chosen}) < len(chosen):
                raise Error(
                    f"`--as {shlex.quote(value)}` would join several sensors of one file. Name each"
                    f" by its label, id or pin, as `--as OLD=NAME`; there are: {there_are}"
                )
            if any(each in names for each in chosen):
                raise Error(f"`--as {shlex.quote(value)}` names a sensor for the second time")
            names |= dict.fromkeys(chosen, new)
        return names

    def _target_for(self, series: Series) -> Target:
        own = series.infos[-1]
        # The sensors of one file are different ones.
        others = [it for it in self._targets if all(at.file != series.file for at in it.series)]
        ids = {info.id for info in series.infos}
        by_id = [each for each in others if each.info.id in ids]
        namesakes = [each for each in others if _is_namesake(series, each)]
        if self._are_ours and series.name:
            on_pin = [each for each in others if _has_pin(series, each)]
            unlabelled = [each for each in on_pin if not (each.labels and series.labels)]
            found = by_id if any(ids) else namesakes or unlabelled
            return found[-1] if found else self._new(series)

        if len(sure := [each for each in namesakes if each in by_id] or namesakes) == 1:
            if self._overlap(series, sure[0]).is_contradiction:
                raise _Unclear(f'has other values than "{sure[0].info.name}" for the same times')
            return sure[0]
        alike = [
            each
            for each in others
            if not series.name
            or each in by_id
            or _has_pin(series, each)
            or series.labels & each.labels
        ]
        if not alike:
            return self._new(series)
        unopposed = [it for it in alike if it in namesakes or not (it.labels and series.labels)]
        if len(copies := [it for it in unopposed if self._overlap(series, it).is_copy]) == 1:
            return copies[0]
        if not series.name:
            raise _Unclear("does not name its sensor")
        trait = "label" if series.labels & alike[0].labels else "id" if own.id and by_id else "pin"
        other = by_id[0] if trait == "id" else alike[0]
        raise _Unclear(f'has the {trait} of "{other.info.name}" here, but may be another sensor')

    def _overlap(self, series: Series, target: Target) -> Overlap:
        found = [each.overlap(series) for each in target.series]
        if (view := self._view) and (span := view.span_of(target.info.id)):
            found.append(
                compare(
                    series.samples(*span),
                    lambda first, last: [it[:3] for it in view.rows(first, last, target.info.id)],
                )
            )
        return Overlap(*map(sum, zip((0, 0, 0), *found)))

    def _new(self, series: Series) -> Target:
        own, first = series.infos[-1], series.infos[0]
        with_id = next((info.id for info in series.infos if info.id), "")
        wanted = with_id or entries.default_id(cells.to_word(first.entry))
        label = own.label if own.name else name_of(series)
        if not (self._keeps_ids and wanted):
            wanted = _imported_id(name_of(series))
            label = label or ("" if own.entry else own.id)
        return self._add(SensorInfo(wanted, own.number, cells.to_word(own.entry), label))

    def _named(self, name: str) -> Target:
        if entries.is_pin_or_bus(name):
            entry = entries.normalize(name)
            return self._add(SensorInfo(entries.default_id(entry), None, entry, ""))
        return self._add(SensorInfo(_imported_id(name), None, "", name))

    def _add(self, info: SensorInfo) -> Target:
        taken, wanted, turn = {each.info.id for each in self._targets}, info.id, 1
        while info.id in taken:
            turn += 1
            info = info._replace(id=f"{wanted}-{turn}")
        self._targets.append(Target([info], is_new=True))
        return self._targets[-1]

    def _question(self, doubts: list[tuple[Series, _Unclear]], *, is_alone: bool) -> str:
        lines = ["nothing was imported, since it is unclear whose readings these are:"]
        for series, reason in doubts:
            subject = f'{series.file}: "{series.name}"' if series.name else series.file
            lines.append(f"  {subject} {reason}")
        olds = dict.fromkeys(name_of(series) for series, _ in doubts)
        option = " ".join(f"--as {shlex.quote(f'{old}=NAME')}" for old in olds)
        there_are = ", ".join(dict.fromkeys(each.info.name for each in self._targets))
        lines.append(
            f"Add `{'--as NAME' if is_alone else option}`. A new NAME keeps the readings apart."
            f" One of these adds them to that sensor: {there_are}."
        )
        if any(series.infos[-1].entry for series, _ in doubts):
            lines.append("If the readings are from this Pi's own sensors, add `--same-sensors`.")
        return "\n".join(lines)


def _imported_id(name: str) -> str:
    return _IMPORTED + re.sub(r"[^A-Za-z0-9_-]", "_", name)[:40]


def _has_pin(series: Series, target: Target) -> bool:
    return bool({it.entry for it in series.infos if it.entry} & {it.entry for it in target.infos})


def _is_namesake(series: Series, target: Target) -> bool:
    """They share a label, and also the id, the pin, or the number that a moved sensor keeps."""
    return any(
        own.label
        and own.label == other.label
        and (
            own.id == other.id
            or own.entry == other.entry
            or (not own.id and own.number is not None and own.number == other.number)
        )
        for own in series.infos
        for other in target.infos
    )
