"""The remedy for a stalled residual. Stalls are rare and hang on rounding, so one must be searched for."""
from harness import Run
from jobs import beam


def test_arc_length_mends_a_stalled_residual(tmp_path):
    def stalls(name, steps):
        deck = beam(steps=steps, failure=None, stability=False, output={"every": 0})
        deck["materials"]["concrete"]["damage"].update(law="linear", regularization="crack-band")
        deck["loads"][0]["uy"] = -0.5
        return any("stalled" in warning for warning in Run(tmp_path / name, deck).summary["warnings"])

    assert any(stalls(str(count), {"count": count}) for count in range(30, 300))
    assert not stalls("remedy", {"control": "arc-length", "stop_at_force_ratio": 0.3})
