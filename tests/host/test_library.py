# SPDX-License-Identifier: GPL-2.0
"""The programs of tests/protocol/releases are true to their releases, and leave nothing out.

`cargo test` builds them against today's library.
"""

import re
from pathlib import Path

import pytest
from rig import releases
from rig.workspace import PROJECT, run

PROGRAMS = PROJECT / "tests/protocol/releases"
RUSTC = ("rustc", "--edition=2021", "--crate-type=lib", "--emit=metadata")
VERSIONS = releases.VERSIONS | {"2f541aa": "0.4.0"}


@pytest.mark.parametrize(("commit", "version"), VERSIONS.items())
def test_a_release_builds_its_programs(commit: str, version: str, tmp_path: Path) -> None:
    sources = releases.check_out(commit, tmp_path / "release") / "src/protocol"
    library = tmp_path / "libdht_protocol.rmeta"
    run(*RUSTC, "--crate-name=dht_protocol", sources / "mod.rs", "-o", library)
    own = PROGRAMS / f"v{version.replace('.', '_')}.rs"
    run(*RUSTC, f"--extern=dht_protocol={library}", own, f"--out-dir={tmp_path}")

    used = "".join(file.read_text() for file in PROGRAMS.glob("v*.rs") if file <= own)
    text = "".join(file.read_text() for file in sources.rglob("*.rs"))
    public = set(re.findall(r"\bpub (?:const fn|fn|const|struct|enum|type|trait) (\w+)", text))
    assert len(public) > 50
    assert public - set(re.findall(r"\w+", used)) == set()
