import logging
import sys
from typing import NamedTuple

import pytest

from necfold.cli import main
from tests.helpers import DIPOLE_DECK, STUDY


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def necfold(capsys, monkeypatch, tmp_path):
    """Run a command in a folder that holds yagi.toml and dipole.nec."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(logging.getLogger("necfold"), "handlers", [])
    (tmp_path / "yagi.toml").write_text(STUDY)
    (tmp_path / "dipole.nec").write_text(DIPOLE_DECK)

    def run(command):
        monkeypatch.setattr(sys, "argv", ["necfold", *command.split()])
        with pytest.raises(SystemExit) as caught:
            main()
        return Ran(caught.value.code, *capsys.readouterr())

    return run
