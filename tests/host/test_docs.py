# SPDX-License-Identifier: GPL-2.0
"""The docs lead where they say, and agree with the code where they repeat it."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from rig import manuals, markdown
from rig.workspace import PROJECT

DOCS = sorted((PROJECT / "docs").rglob("*.md"))
PAGES = [*PROJECT.glob("*.md"), *DOCS]
NOT_SOURCE = (".git", "build", "target", "__pycache__")


def text_of(name: str) -> str:
    return (PROJECT / name).read_text()


def is_dead(link: str, page: Path) -> bool:
    if "://" in link:
        return False
    file, _, anchor = link.partition("#")
    target = page.parent / file if file else page
    if not target.exists():
        return True
    return anchor != "" and anchor not in markdown.anchors(target.read_text())


def dead_links(page: Path) -> list[str]:
    return [link for link in markdown.links(page.read_text()) if is_dead(link, page)]


def test_a_missing_file_or_heading_is_noticed(tmp_path: Path) -> None:
    (tmp_path / "other.md").write_text(
        "# /etc/dht.conf\n\n```sh\n# A comment\n```\n\n## Use\n## Use\n"
    )
    sound = ["other.md", "other.md#etcdhtconf", "other.md#use-1", "#a-sensors-last_error"]
    dead = ["gone.md", "other.md#gone", "other.md#a-comment", "other.md#use-2", "#use"]
    page = tmp_path / "page.md"
    links = "".join(f"[two\nlines]({link})\n" for link in sound + dead)
    page.write_text(f"# A sensor's `last_error`\n{links}")
    assert dead_links(page) == dead


def test_each_link_leads_to_a_file_and_its_heading() -> None:
    assert [f"{page.name}: {link}" for page in PAGES for link in dead_links(page)] == []


def test_the_pages_that_comments_and_messages_name_exist() -> None:
    mentions = set()
    for folder, folders, files in PROJECT.walk():
        folders[:] = [name for name in folders if name not in NOT_SOURCE]
        for file in (folder / name for name in files if name != "changelog"):
            found = re.findall(r"\bdocs/[\w/-]+\.md(?:#[\w-]+)?", file.read_text(errors="replace"))
            mentions |= {(str(file), link) for link in found}
    assert mentions
    assert sorted(pair for pair in mentions if is_dead(pair[1], PROJECT / "README.md")) == []


def test_the_readme_lists_each_page_for_its_readers() -> None:
    def listed(heading: str) -> set[Path]:
        links = markdown.links(markdown.section(text_of("README.md"), heading))
        return {PROJECT / link for link in links if link.startswith("docs/")}

    for_developers = {page for page in DOCS if page.parent.name == "development"}
    assert listed("Using the driver") == set(DOCS) - for_developers
    assert listed("Working on the driver") == for_developers


@pytest.mark.parametrize(
    ("source", "page", "row"),
    [
        ("src/protocol/reply/cause.rs", "docs/troubleshooting.md", "| `{}` |"),
        ("src/interface/wire.rs", "docs/interface.md", "| `wire/{}` |"),
        ("src/sensor/stats.rs", "docs/interface.md", "| `stats/{}` |"),
    ],
)
def test_each_cause_and_file_has_its_row(source: str, page: str, row: str) -> None:
    names = re.findall(r'Self::\w+ => "(\w+)"', text_of(source))
    assert names
    assert [name for name in names if row.format(name) not in text_of(page)] == []


def test_the_picture_of_the_header_agrees_with_the_driver() -> None:
    table = re.search(r"const HEADER: .*? = \[(.*?)\]", text_of("src/sensor/board.rs"), re.DOTALL)
    assert table
    drawn = {}
    for group in ElementTree.parse(PROJECT / "docs/wiring.svg").iterfind("{*}g"):
        position, name = (text.text or "" for text in group.iterfind("{*}text"))
        drawn[int(position)] = name.removeprefix("BCM ") if "BCM" in name else "SUPPLY"
    assert drawn == dict(enumerate(re.findall(r"\w+", table[1]), 1))


def test_the_readme_installs_as_the_beginners_page_does() -> None:
    """The guest that runs that page's other commands has no network for these."""
    steps = markdown.section(text_of("docs/first-sensor.md"), "2. Install the driver")
    commands = re.findall(r"^\$ .*\n", steps, re.MULTILINE)
    assert commands[-1] == "$ sudo scripts/setup\n"
    assert "".join(commands) in text_of("README.md")
    announced = re.findall(r'^announce "(.*)"', text_of("scripts/setup"), re.MULTILINE)
    assert re.findall(r"^dht: step \d of \d: (.*)", steps, re.MULTILINE) == announced


def test_the_manual_pages_are_up_to_date() -> None:
    kept = {page.name: page.read_text() for page in manuals.FOLDER.iterdir()}
    assert kept == manuals.pages(), "run `make man`"
