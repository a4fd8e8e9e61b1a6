# SPDX-License-Identifier: GPL-2.0
"""Mistakes in the command line, which show before the driver is needed."""

import pytest
from dht.cli import main


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("reed", "invalid choice: 'reed' (choose from list, read, watch,"),
        ("help reed", "invalid choice: 'reed'"),
        ("read --field pressure", "choose from temperature, humidity,"),
        ("read --field age --json", "does not go with --json"),
        ("plot log.csv -o log.jpg", "must end in .png or .svg"),
        ("run", "required: SCRIPT; see `dht help run`"),
        ("watch --interval nan", "not a number of seconds"),
        ("watch --count 0", "not a whole number above 0"),
        ("add 4 --set retries", "not NAME=VALUE"),
        ("plot log.csv --last 3", "not a time such as 90m"),
        ("plot log.csv --since yesterday", "not a date such as"),
        ("record 4 --minutes 31", "minutes up to 30"),
        ("notify ntfy://s3cret", "invalid choice; see `dht help notify`"),
        ("notify add ntfy://a s3cret", "not shown since it may be a password"),
        ("notify add --repeat 4", "such as 30m, 12h or 1d, or never"),
        ("notify list --repeat 4h", "go with add or change"),
        ("mqtt --port 70000", "not a port"),
    ],
)
def test_bad_arguments(capsys: pytest.CaptureFixture[str], arguments: str, complaint: str) -> None:
    with pytest.raises(SystemExit) as ending:
        main(arguments.split())
    (line,) = capsys.readouterr().err.splitlines()
    assert (ending.value.code, complaint in line) == (2, True), line
    assert "s3cret" not in line
