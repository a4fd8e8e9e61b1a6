# SPDX-License-Identifier: GPL-2.0
"""The rules of docs/architecture.md that the compiler does not check, and the docs' links."""

import re

import pytest
from rig.workspace import PROJECT


@pytest.mark.parametrize(
    ("layer", "forbidden"),
    [
        ("protocol", "kernel|sys|sensor|interface"),
        ("sys", "protocol|sensor|interface"),
        ("sensor", "interface"),
    ],
)
def test_imports_point_one_way(layer: str, forbidden: str) -> None:
    files = list((PROJECT / "src" / layer).rglob("*.rs"))
    assert files
    assert [file.name for file in files if re.search(rf"\b({forbidden})::", file.read_text())] == []


def test_links_in_the_docs_lead_somewhere() -> None:
    pages = [PROJECT / "README.md", *(PROJECT / "docs").glob("*.md")]
    links = [
        page.parent / link
        for page in pages
        for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    ]
    assert links
    assert [link for link in links if not link.exists()] == []


def test_every_cause_has_its_advice() -> None:
    causes = re.findall(r'=> "(\w+)"', (PROJECT / "src/protocol/reply/cause.rs").read_text())
    advice = (PROJECT / "docs/troubleshooting.md").read_text()
    assert causes
    assert [cause for cause in causes if f"| `{cause}` |" not in advice] == []
