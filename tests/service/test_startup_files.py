"""The files for systemd and launchd, as shipped and as `inkd service-file` fills them in."""

import plistlib
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from inkd.config import load_config
from inkd.errors import InputError
from inkd.service.startup_files import Installation, launchd_agent, systemd_unit
from support.places import PROJECT
from support.trials import write_config

pytestmark = pytest.mark.integration
UNITS = PROJECT / "systemd"
AWKWARD = 'Jo\'s "100%" $HOME'


def verify(unit):
    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd is not installed")
    for check in (["verify", "--recursive-errors=no"], ["security", "--offline=true", "--threshold=30"]):
        done = subprocess.run(["systemd-analyze", *check, unit], capture_output=True, text=True)
        assert done.returncode == 0 and unit.name not in done.stderr, done.stdout + done.stderr


def test_the_shipped_unit_is_valid_and_hardened(tmp_path):
    unit = tmp_path / "inkd.service"
    unit.write_text((UNITS / unit.name).read_text().replace("/opt/inkd/bin/inkd", sys.executable))
    verify(unit)
    for key in ("Wants", "After"):
        assert f"{key}=modprobe@usbserial.service modprobe@cdc_acm.service" in unit.read_text()


def test_the_launchd_agent_starts_the_service_from_home(tmp_path):
    home = tmp_path / "my home"
    (home / "Library/Logs").mkdir(parents=True)
    (programs := home / "inkd/venv/bin").mkdir(parents=True)
    for name, script in (("inkd", 'printf "%s\\n" "$@" >&2'), ("caffeinate", "")):
        (programs / name).write_text(f"#!/bin/sh\n{script}\n")
        (programs / name).chmod(0o755)
    agent = plistlib.loads((UNITS / "local.inkd.plist").read_bytes())
    for _ in range(2):
        subprocess.run(agent["ProgramArguments"], env={"HOME": str(home), "PATH": str(programs)}, check=True)
    assert (home / "Library/Logs/inkd.log").read_text() == 2 * f"serve\n--config\n{home}/inkd/inkd.toml\n"


def test_the_written_unit_names_this_python_and_opens_the_folders_in_use(inkd, tmp_path):
    (folder := tmp_path / AWKWARD).mkdir()
    command = ("service-file", "systemd", "--config", write_config(folder, driver="folder"), "-o", tmp_path)
    status, out, _ = inkd(*command)
    assert status == 0 and "systemctl enable" in out
    text, escaped = (tmp_path / "inkd.service").read_text(), f'{tmp_path}/Jo\'s \\"100%%\\" $HOME'
    assert f'ExecStart="{sys.executable}"' in text and f'"{escaped.replace("$", "$$")}/inkd.toml"\n' in text
    for name in ("state", "inbox", "outbox"):
        assert f'"-{escaped}/{name}"' in text and (folder / name).is_dir()
    verify(tmp_path / "inkd.service")
    assert inkd(*command)[0] == 2 and (tmp_path / "inkd.service").read_text() == text


def test_a_persons_own_account_keeps_its_home_and_shared_memory(tmp_path):
    config = load_config(write_config(tmp_path))
    unit = systemd_unit(config, Installation(Path("/home/jo/venv/bin/python"), "jo", Path("/home/jo"), "/usr/bin"))
    assert {"User=jo", "ProtectHome=read-only", "RemoveIPC=no"} <= set(unit.splitlines())
    assert '"HOME=/home/jo"' in unit and "StateDirectory" not in unit
    with pytest.raises(InputError, match="line break"):
        systemd_unit(config, Installation(Path("/a\nExecStartPre=/b"), "jo", Path("/home/jo"), ""))


@pytest.mark.parametrize(
    ("home", "state", "can_save"), [(".", "state", True), ("room", "state", False), (".", "../elsewhere", False)]
)
def test_the_pages_can_save_a_configuration_only_in_a_folder_of_inkds_own(tmp_path, home, state, can_save):
    (room := tmp_path / "room").mkdir()
    (room / "inkd.toml").write_text(f'state_dir = "{state}"\n')
    unit = systemd_unit(load_config(room / "inkd.toml"), Installation(Path(sys.executable), "jo", tmp_path / home, ""))
    assert (f'"-{room}"' in unit) == can_save


def test_the_written_agent_passes_awkward_paths_as_they_are(tmp_path):
    ((home := tmp_path / AWKWARD) / "Library/Logs").mkdir(parents=True)
    for name, script in (("python", 'printf "%s\\n" "$@" >&2'), ("caffeinate", "")):
        (home / name).write_text(f"#!/bin/sh\n{script}\n")
        (home / name).chmod(0o755)
    config = load_config(write_config(home))
    agent = plistlib.loads(launchd_agent(config, Installation(home / "python", "jo", home, str(home))))
    (home / "Library/Logs/inkd.log").write_text("the last crash\n")
    subprocess.run(agent["ProgramArguments"], env=agent["EnvironmentVariables"], check=True)
    assert (home / "Library/Logs/inkd.log").read_text().startswith("the last crash\n")
    assert (home / "Library/Logs/inkd.log").read_text().endswith(f"inkd\nserve\n--config\n{home}/inkd.toml\n")
