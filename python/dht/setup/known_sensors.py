# SPDX-License-Identifier: GPL-2.0
"""What /etc/dht.conf does not say: which sensors there were, and where one has answered."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from .files import replace_file

PATH = Path("/var/lib/dht/sensors.json")


@dataclass
class KnownSensors:
    """It only improves ids and advice, so a file that is missing or damaged counts as empty."""

    # By id, the label of each sensor that was removed.
    removed: dict[str, str] = field(default_factory=dict)
    # By device, such as dht1, the name of the removed sensor that had it last.
    devices: dict[str, str] = field(default_factory=dict)
    # The entries at which `dht add` or `dht move` has had a reading.
    answered: list[str] = field(default_factory=list)

    @classmethod
    def load(cls) -> KnownSensors:
        """Returns what was saved last."""
        try:
            kept = json.loads(PATH.read_bytes())
            return cls(dict(kept["removed"]), dict(kept["devices"]), list(kept["answered"]))
        except (OSError, ValueError, LookupError, TypeError):
            return cls()

    def save(self) -> list[str]:
        """Writes the file if it differs, and returns a warning if that failed."""
        try:
            if self != self.load():
                PATH.parent.mkdir(parents=True, exist_ok=True)
                PATH.parent.chmod(0o755)
                replace_file(PATH, json.dumps(asdict(self), indent=2).encode())
        except OSError as error:
            return [f"cannot write {PATH}: {error.strerror}"]
        return []

    def forget_answers(self, *entries: str) -> None:
        """For entries whose sensor has been moved or removed."""
        self.answered = [entry for entry in self.answered if entry not in entries]
