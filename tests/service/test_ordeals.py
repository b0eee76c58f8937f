"""Short versions of benchmarks/kills.py."""

import subprocess

import pytest

from support.lives.ordeal import HARM, full_disk, kills

pytestmark = pytest.mark.integration


def test_kills_at_random_moments_do_no_harm(tmp_path):
    tally = kills(tmp_path, seed=1, count=6)
    assert tally["runs released"] and not any(tally[harm] for harm in HARM), tally


def test_a_full_disk_does_no_harm(tmp_path):
    if subprocess.run("unshare --map-root-user --mount true", shell=True, capture_output=True).returncode:
        pytest.skip("there are no user namespaces to mount a small disk in")
    tally = full_disk(tmp_path)
    assert tally["runs released"] == 1 and not any(tally[harm] for harm in HARM), tally
