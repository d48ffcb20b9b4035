"""Runs each cmocka program, so that one count covers the whole suite."""
import subprocess
from pathlib import Path

import pytest

from harness import BUILD, ENVIRONMENT


@pytest.mark.parametrize("name", sorted(source.stem for source in Path(__file__).parent.glob("test_*.c")))
def test_unit(name, tmp_path):
    done = subprocess.run([BUILD / "tests" / "unit" / name], capture_output=True, text=True, env=ENVIRONMENT,
                          cwd=tmp_path, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
