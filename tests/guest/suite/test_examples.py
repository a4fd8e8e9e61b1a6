# SPDX-License-Identifier: GPL-2.0
"""The examples. Domoticz and Home Assistant are stood in for; Lua and the shell are real."""

from pathlib import Path

import pytest
import yaml
from kit import driver, system
from kit.driver import Device
from kit.simulator import Line

EXAMPLES = Path("/project/examples")

# Domoticz looks at the global, and not at what a script returns.
DOMOTICZ = f"""
dofile('{EXAMPLES}/script_time_dht.lua')
for _, command in ipairs(commandArray) do
    print('update ' .. command.UpdateDevice)
end
"""
DZVENTS = f"""
local domoticz = {{ log = function(text) print(text) end }}
function domoticz.devices(name)
    local function update(t, h) print(('update %s %.1f %.1f'):format(name, t, h)) end
    return {{ updateTempHum = update }}
end
dofile('{EXAMPLES}/dzvents_dht.lua').execute(domoticz)
"""


@pytest.mark.parametrize("name", ["read.sh", "read.lua", "read.py"])
def test_the_small_readers(trio: list[str], name: str) -> None:
    assert system.shell(f"{EXAMPLES / name} /dev/dht2") == "-0.5 C, 26.0 %\n"
    Line(2).unplug()
    failed = system.try_shell(str(EXAMPLES / name))
    assert (failed.returncode, failed.stdout, failed.stderr) == (1, "", "no reading: IOError\n")


@pytest.mark.parametrize(
    ("host", "updates"),
    [
        (DOMOTICZ, ["11|0|19.7;38.2;0", "12|0|20.1;42.1;1"]),
        (DZVENTS, ["Attic 19.7 38.2", "Cellar 20.1 42.1"]),
    ],
    ids=["domoticz", "dzvents"],
)
def test_domoticz_gets_good_readings_only(trio: list[str], host: str, updates: list[str]) -> None:
    def run() -> list[str]:
        driver.rest()
        return system.shell(f'lua -e "{host}"').splitlines()

    assert run() == [f"update {update}" for update in updates]
    Line(2).send(b"\1\2\3\4\5")
    assert run() == ["/dev/dht0: ChecksumError", f"update {updates[1]}"]
    driver.set_list("")
    assert [row for row in run() if "No such file" not in row] == []


def test_home_assistants_commands(device: Device, line: Line) -> None:
    entries = yaml.safe_load((EXAMPLES / "home-assistant.yaml").read_text())["command_line"]
    commands = [entry["sensor"]["command"] for entry in entries]
    assert [system.shell(command) for command in commands] == ["19.7\n", "38.2\n"]
    line.unplug()
    driver.rest()
    for failed in map(system.try_shell, commands):
        assert (failed.returncode != 0, failed.stdout) == (True, "")
