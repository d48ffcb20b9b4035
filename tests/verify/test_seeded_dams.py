"""Thirty seeded dams with default settings: do they reach their capacity, and is it true?"""
import json
import math
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx
from scipy.optimize import brentq

from dams import CONCRETE, random_dam, thrust
from harness import ENVIRONMENT, command, write_deck

SEEDS = range(30)


def summary_of(folder, deck):
    """A run that takes too long stops by itself, and has then not reached its capacity."""
    path = write_deck(folder, deck)
    done = subprocess.run(command("run", path, "--output", folder / "out", "--max-time", 120), capture_output=True,
                          text=True, env=ENVIRONMENT)
    return {**json.loads((folder / "out" / "summary.json").read_text()), "printed": done.stdout}


def run_all(folder, decks):
    with ThreadPoolExecutor(2) as pool:
        return dict(zip(decks, pool.map(lambda seed: summary_of(folder / str(seed), decks[seed]), decks)))


@pytest.fixture(scope="module")
def summaries(tmp_path_factory):
    return run_all(tmp_path_factory.mktemp("dams"), {seed: random_dam(seed) for seed in SEEDS})


def collapsed(summaries):
    return [seed for seed in SEEDS if summaries[seed]["end"]["collapse"]]


def test_at_least_28_reach_their_capacity_and_the_others_say_so(summaries):
    print(f"{len(collapsed(summaries))} of {len(SEEDS)} reach their capacity")
    assert len(collapsed(summaries)) >= 28
    for seed in set(SEEDS) - set(collapsed(summaries)):
        assert summaries[seed]["capacity"] is None and "lower bound" in summaries[seed]["printed"]


def sliding_bound(deck):
    """The level at which a rigid dam would slide on its base with all its cohesion and no uplift. The weight of all the
    water over its upstream face is taken to help it, and so is the tailwater's."""
    shape, joint = deck["mesh"]["parameters"], deck["joints"]["base"]
    height, base, batter = shape["height"], shape["base"], shape["batter"]
    neck, lift = shape["neck"] * height, shape["lift"] * height
    toe, width = -shape["slope"] * base, batter + shape["top"]
    corners = [(0, 0), (base, toe), (width, neck), (width, height), (batter, height), (batter, lift)]
    area = sum(x * next_y - next_x * y for (x, y), (next_x, next_y) in zip(corners, corners[1:] + corners[:1])) / 2
    tailwater = deck["loads"][1].get("tailwater", {"level": toe})["level"] - toe
    dip, friction = math.atan(shape["slope"]), math.tan(math.radians(joint["friction_angle"]))

    def margin(level):
        down = CONCRETE * area + 9810 * (batter * level + tailwater**2)
        across = thrust(level, height)[0] - 9810 * tailwater**2 / 2
        normal, shear = down * math.cos(dip) - across * math.sin(dip), across * math.cos(dip) + down * math.sin(dip)
        return joint.get("cohesion", 0) * base / math.cos(dip) + friction * normal - shear
    return brentq(margin, 0, 100 * height)


def test_no_capacity_is_above_that_of_a_rigid_dam(summaries):
    for seed in collapsed(summaries):
        if "base" in random_dam(seed).get("joints", {}):
            assert summaries[seed]["capacity"]["level"] < 1.001 * sliding_bound(random_dam(seed))


def test_no_capacity_depends_on_the_way_there(summaries, tmp_path):
    """The water starts from another level, and rises in shorter steps."""
    decks = {seed: {**random_dam(seed), "steps": {"control": "arc-length", "count": 150}}
             for seed in collapsed(summaries)}
    for deck in decks.values():
        deck["loads"][1]["level"] = 0.4 * deck["mesh"]["parameters"]["height"]
    for seed, again in run_all(tmp_path, decks).items():
        assert again["end"]["highest_load"]["level"] == approx(summaries[seed]["capacity"]["level"], rel=0.01), seed
