"""Every page in Chromium. support/pages/walks.py has the steps."""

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


@pytest.mark.parametrize(
    ("walk", "by"),
    [
        *product(("whole_product", "own_printer"), ("mouse", "keyboard")),
        ("moving_house", "mouse"),
        ("negatives", "mouse"),
    ],
)
def test_from_an_empty_folder(tmp_path, walk, by):
    if not (CHROMIUM and AXE.exists() and can_isolate()):
        pytest.skip("needs Chromium, axe-core (make .venv/axe), and user namespaces")
    command = isolated(tmp_path, [sys.executable, "-m", "support.pages.walks", walk, by, tmp_path])
    environment = os.environ | {"PYTHONPATH": str(TESTS)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
