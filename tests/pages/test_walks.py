"""Every page in Chromium, or in the browsers that INKD_BROWSERS names. support/pages/walks.py has the steps."""

import os
import subprocess
import sys
from itertools import product

import pytest

from rig.isolation import can_isolate, isolated
from support.browser import CHROMIUM
from support.pages.visitor import AXE
from support.places import TESTS

pytestmark = pytest.mark.integration

WALKS = ("whole_product", "own_printer", "moving_house", "negatives")
IN_CHROMIUM = [*product(WALKS, ["mouse"]), *product(WALKS[:2], ["keyboard"])]
IN_OTHERS = list(product(WALKS, os.environ.get("INKD_BROWSERS", "").split()))


@pytest.mark.parametrize(("walk", "by"), IN_OTHERS or IN_CHROMIUM)
def test_from_an_empty_folder(tmp_path, walk, by):
    run_isolated(tmp_path, "walks", walk, by)


@pytest.mark.parametrize("seed", os.environ.get("INKD_SEEDS", "1").split())
def test_no_input_is_lost_and_every_download_is_what_is_shown(tmp_path, seed):
    run_isolated(tmp_path, "rambles", seed)


def test_the_tutorial_can_be_followed_by_its_words(tmp_path):
    run_isolated(tmp_path, "tutorial")


def run_isolated(folder, script, *arguments):
    if not ((IN_OTHERS or (CHROMIUM and AXE.exists())) and can_isolate()):
        pytest.skip("needs Chromium, axe-core (make .venv/axe), and user namespaces")
    command = isolated(folder, [sys.executable, "-m", f"support.pages.{script}", *arguments, folder])
    environment = os.environ | {"PYTHONPATH": str(TESTS)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
