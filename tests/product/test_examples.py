"""Every deck in inputs/ runs as it stands; a long one only for its first steps."""
import json
import subprocess

import pytest
import yaml

from harness import ENVIRONMENT, ROOT, command

SECONDS = 10


@pytest.mark.parametrize("name", sorted(str(deck.relative_to(ROOT)) for deck in ROOT.glob("inputs/**/*.yaml")))
def test_example(tmp_path, name):
    series = "size_effect" in yaml.safe_load((ROOT / name).read_text())
    words = command("size-effect" if series else "run", ROOT / name, "--output", tmp_path, "--max-time", SECONDS)
    done = subprocess.run(words, env=ENVIRONMENT, capture_output=True, text=True, timeout=600)
    assert done.returncode in (0, 4), done.stdout[-2000:] + done.stderr
    status = json.loads((tmp_path / "summary.json").read_text())["status"]
    assert status == ("stopped" if done.returncode else "completed")
    assert list(tmp_path.rglob("history.csv")) or (tmp_path / "size_effect.csv").exists()
