import os
import subprocess

import pytest


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DASIM_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def command():
    def run(line):
        subprocess.run([os.environ["DASIM_PROGRAM"], *line.split()], check=True)
    return run
