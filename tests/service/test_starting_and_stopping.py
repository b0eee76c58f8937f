"""Stopping the service, its launchers, and its clock."""

import json
import os
import plistlib
import pty
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from PIL import Image

from inkd.config import load_config
from inkd.errors import InputError
from inkd.service._launcher import add_launcher
from inkd.service.startup_files import Installation, launchd_agent
from inkd.service.web.client import Client
from support.printers.darkroom import wait_for
from support.served import Served
from support.trials import write_config

pytestmark = pytest.mark.integration
ANY_PORT = {"listen": "127.0.0.1:0"}
AWKWARD = 'Jo\'s "100%" $HOME `x` \\'


@contextmanager
def on_a_terminal(config, *before):
    outer, inner = pty.openpty()
    command = ["setsid", "--ctty", *before, sys.executable, "-m", "inkd", "open", "--no-browser", "--config", config]
    with subprocess.Popen(command, stdin=inner, stdout=inner, stderr=inner, cwd=config.parent) as process:
        os.close(inner)
        try:
            wait_for(lambda: Client.find(load_config(config)))
            yield process, outer
        finally:
            process.kill()


def reloads(config):
    return sum("reloaded" in event["text"] for event in Client.find(load_config(config)).get("/api/events"))


def test_a_hangup_reloads_while_the_terminal_is_there_and_closing_that_stops_it(tmp_path):
    with on_a_terminal(config := write_config(tmp_path, service=ANY_PORT)) as (process, terminal):
        process.send_signal(signal.SIGHUP)
        wait_for(lambda: reloads(config))
        os.close(terminal)
        assert process.wait(30) == 0 and not (tmp_path / "state/service.json").exists()


def test_under_nohup_it_outlives_its_terminal_until_it_is_told_to_stop(inkd, tmp_path):
    with on_a_terminal(config := write_config(tmp_path, service=ANY_PORT), "nohup") as (process, terminal):
        os.close(terminal)
        wait_for(lambda: reloads(config))
        assert inkd("stop", "--config", config)[:2] == (0, "inkd has stopped. Its work goes on at the next start.\n")
        assert process.wait(30) == 0
    assert "not running" in inkd("stop", "--config", config)[1]


def test_stopping_needs_the_token_and_the_manual_does_not(tmp_path):
    with Served(write_config(tmp_path, service=ANY_PORT | {"token": "0123456789abcdef"})) as served:
        assert served.request("POST", "/api/stop")[0] == 401
        status, _, page = served.request("GET", "/manual/troubleshooting")
        assert status == 200 and '<span id="starved">' in page and 'href="guides#an-edition"' in page
        assert served.request("GET", "/manual/..%2Fpyproject.toml")[0] == 404
        assert served.status()["folder"] == str(tmp_path)


def test_the_service_runs_at_the_virtual_rooms_speed_also_if_that_is_set_later(inkd, tmp_path):
    before = load_config(write_config(tmp_path)).printer("p").open().clock
    before.sleep_until(skipped_to := time.time() + 9e5)
    with Served(write_config(tmp_path, {"speed": 3600}, service=ANY_PORT)) as served:
        first, started = served.status(), time.time()
        time.sleep(0.1)
        waited = time.time() - started
        assert first["speed"] == 3600 and first["now"] > skipped_to
        assert served.status()["now"] - first["now"] >= 3600 * waited
        write_config(tmp_path, service=ANY_PORT)
        with pytest.raises(InputError, match="speed: cannot change"):
            served.client.post("/api/reload")


def test_a_speed_beside_a_real_printer_is_refused(inkd, tmp_path):
    with (config := write_config(tmp_path, {"speed": 60}, service=ANY_PORT)).open("a") as file:
        file.write('[printers.real]\ndriver = "folder"\nmodel = "R2880"\n')
    status, _, error = inkd("serve", "--config", config)
    assert status == 2 and "printers.p.speed" in error and "printer real" in error


@pytest.fixture
def home(tmp_path, monkeypatch):
    """With a Python that only notes its arguments."""
    monkeypatch.setenv("HOME", str(tmp_path))
    (python := tmp_path / "my python").write_text(
        f"#!{sys.executable}\nimport json, sys\nprint(json.dumps(sys.argv[1:]), file=open('{tmp_path}/called', 'w'))\n"
    )
    python.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(python))
    (tmp_path / AWKWARD).mkdir()
    return tmp_path


@pytest.mark.parametrize("system", ["linux", "darwin"])
def test_a_launcher_opens_the_same_studio_from_anywhere(home, monkeypatch, system):
    config = write_config(home / AWKWARD)
    monkeypatch.chdir(config.parent)
    for _ in range(2):
        assert str(config.parent) in add_launcher(Path("inkd.toml"), system)
    if system == "linux":
        subprocess.run(["desktop-file-validate", file := home / "data/applications/inkd.desktop"], check=True)
        subprocess.run(["gio", "launch", file], cwd="/", check=True)
    else:
        info = plistlib.loads(((contents := home / "Applications/inkd.app/Contents") / "Info.plist").read_bytes())
        with Image.open(contents / "Resources" / info["CFBundleIconFile"]) as icon:
            assert icon.format == "ICNS"
        subprocess.run([contents / "MacOS" / info["CFBundleExecutable"]], cwd="/", check=True)
    wait_for(lambda: (home / "called").exists() and (home / "called").read_text())
    assert json.loads((home / "called").read_text())[-4:] == ["open", "--no-terminal", "--config", str(config)]


def test_no_launcher_is_made_for_nothing_or_over_another_program(inkd, home):
    assert inkd("launcher", "--config", home / "inkd.toml")[0] == 2
    (home / "Applications/inkd.app").mkdir(parents=True)
    with pytest.raises(InputError, match="left alone"):
        add_launcher(write_config(home), "darwin")


@pytest.mark.parametrize(("text", "words"), [(None, "is no longer there"), ("'<b>' = 1", "&lt;b&gt;")])
def test_without_a_terminal_a_failure_to_start_is_shown_in_the_browser(inkd, tmp_path, monkeypatch, text, words):
    monkeypatch.setattr("webbrowser.open", (opened := []).append)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    if text:
        (tmp_path / "inkd.toml").write_text(text)
    assert inkd("open", "--no-terminal", "--config", tmp_path / "inkd.toml")[0] == 2
    assert words in Path(url2pathname(urlsplit(opened[0]).path)).read_text() and not (tmp_path / "state").exists()


@pytest.mark.parametrize("place", ["Desktop", "documents/inkd", "Downloads", "Library/Mobile Documents/x"])
def test_a_launchd_agent_is_refused_what_macos_withholds_and_is_not_throttled(tmp_path, place):
    installation = Installation(Path(sys.executable), "jo", tmp_path, "")
    for folder in (tmp_path / place, tmp_path / "Documents of inkd"):
        folder.mkdir(parents=True)
    inbox_there = {"driver": "folder", "inbox": str(tmp_path / place)}
    for config in (write_config(tmp_path / place), write_config(tmp_path, instrument=inbox_there)):
        with pytest.raises(InputError, match="macOS withholds"):
            launchd_agent(load_config(config), installation)
    agent = launchd_agent(load_config(write_config(tmp_path / "Documents of inkd")), installation)
    assert plistlib.loads(agent)["ProcessType"] == "Interactive"
