# SPDX-License-Identifier: GPL-2.0
"""The rules of docs/development/architecture.md that the compiler does not check."""

import ast
import re
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest
from rig.workspace import PROJECT

# The path of a module from its crate's root.
Module = tuple[str, ...]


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


def paths_in(source: str) -> list[str]:
    """Every path that Rust code names, with `a::{b, c}` spelt out as `a::b` and `a::c`."""

    def spell_out(group: re.Match[str]) -> str:
        return ", ".join(group[1] + item.strip() for item in group[2].split(",") if item.strip())

    source, groups = re.sub(r"//.*", "", source), 1
    while groups:
        source, groups = re.subn(r"((?:\w+::)+)\{([^{}]*)\}", spell_out, source)
    return re.findall(r"(?:\w+::)+\w+", source)


def circle_in(imports: dict[str, set[str]]) -> set[str]:
    """Those who form one circle, if there is any."""
    assert any(imports.values())
    try:
        TopologicalSorter({name: used - {name} for name, used in imports.items()}).prepare()
    except CycleError as error:
        return set(error.args[1])
    return set()


def rust_imports(root: Path) -> dict[str, set[str]]:
    """For each file of a crate, the files that define what it names. Re-exports are followed."""
    files: dict[Module, Path] = {(): root}
    for file in set(root.parent.rglob("*.rs")) - {root}:
        parts = file.relative_to(root.parent).with_suffix("").parts
        files[parts[:-1] if file.name == "mod.rs" else parts] = file
    sources = {module: file.read_text() for module, file in files.items()}
    aliases = {
        module: {
            path.removesuffix("::self").rpartition("::")[2]: path.removesuffix("::self")
            for statement in re.findall(r"(?m)^(?:pub\S* )?use [^;]*", source)
            for path in paths_in(statement)
        }
        for module, source in sources.items()
    }

    def home_of(path: str, module: Module) -> Module:
        first, _, rest = path.partition("::")
        if first in aliases[module] and aliases[module][first].partition("::")[0] != first:
            return home_of(f"{aliases[module][first]}::{rest}".removesuffix("::"), module)
        step = {"crate": (), "super": module[:-1], "self": module}.get(first, (*module, first))
        if step not in files:
            return module
        return home_of(rest, step) if rest else step

    def name(module: Module) -> str:
        return str(files[module].relative_to(root.parent))

    return {
        name(module): {name(home_of(path, module)) for path in paths_in(source)}
        for module, source in sources.items()
    }


def test_the_drivers_files_import_each_other_in_no_circle() -> None:
    assert circle_in(rust_imports(PROJECT / "src/dht.rs")) == set()


@pytest.mark.parametrize(
    ("import_in_b", "circle"),
    [
        ("use super::Sensor;", {"a/mod.rs", "a/d.rs", "a/b.rs"}),
        ("use crate::a::{c::C, Sensor};", {"a/mod.rs", "a/d.rs", "a/b.rs"}),
        ("use super::Exported;", {"a/b.rs", "a/d.rs"}),
        ("use super::c::{self, C};", set()),
    ],
)
def test_a_circle_through_a_mod_rs_is_seen(
    import_in_b: str, circle: set[str], tmp_path: Path
) -> None:
    (tmp_path / "a").mkdir()
    for name, source in {
        "root.rs": "mod a;",
        "a/mod.rs": "pub use d::Exported;\npub struct Sensor(Exported);",
        "a/b.rs": import_in_b,
        "a/c.rs": "pub struct C;",
        "a/d.rs": "pub struct Exported(super::b::B);",
    }.items():
        (tmp_path / name).write_text(source)
    assert circle_in(rust_imports(tmp_path / "root.rs")) == circle


def python_imports(package: Path) -> dict[str, set[str]]:
    """For each module of a package, the modules that it imports, also within functions."""
    files = {
        ".".join(file.relative_to(package.parent).with_suffix("").parts): file
        for file in package.rglob("*.py")
    }
    imports: dict[str, set[str]] = {name: set() for name in files}
    for name, file in files.items():
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
                for alias in node.names:
                    stems = f"{base}.{alias.name}", base
                    homes = (f"{stem}{end}" for stem in stems for end in ("", ".__init__"))
                    imports[name].add(next((home for home in homes if home in files), name))
    return imports


def test_the_python_modules_and_their_packages_import_each_other_in_no_circle() -> None:
    modules = python_imports(PROJECT / "python/dht")
    assert circle_in(modules) == set()
    packages: dict[str, set[str]] = {}
    for name, used in modules.items():
        packages.setdefault(name.split(".")[1], set()).update(it.split(".")[1] for it in used)
    assert circle_in(packages) == set()
