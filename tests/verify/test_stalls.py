"""The remedy for a stalled residual. Stalls are rare and hang on rounding, so one must be searched for."""
import subprocess

from harness import ENVIRONMENT, command, write_deck
from jobs import beam


def test_arc_length_mends_a_stalled_residual(tmp_path):
    def follow(steps):
        deck = beam(steps=steps, failure=None, stability=False, output={"every": 0})
        deck["materials"]["concrete"]["damage"].update(law="linear", regularization="crack-band")
        deck["loads"][0]["uy"] = -0.5
        done = subprocess.run(command("run", write_deck(tmp_path, deck), "--output", tmp_path / "out", "--overwrite"),
                              capture_output=True, text=True, env=ENVIRONMENT)
        return done.returncode, "stalled" in done.stderr

    assert any(follow({"count": count}) == (0, True) for count in range(30, 300))
    assert follow({"control": "arc-length", "stop_at_force_ratio": 0.3}) == (0, False)
