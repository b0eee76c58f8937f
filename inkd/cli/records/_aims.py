"""`inkd rollback --aims`."""

from inkd.config import Config
from inkd.config.editing import save_if_unchanged
from inkd.runs._aims import with_aims_of
from inkd.runs.releases.recovery import whole_journal
from inkd.service.web.client import Client


def put_aims_back(config: Config, name: str, version: int | None) -> None:
    with whole_journal(config.state_dir, [name]) as journal:
        text, revision = with_aims_of(config.path, journal, name, version)
        in_force = journal.terms(name, 1)[0].version
    if text == config.text:
        print(f"{config.path} already has the aims of v{version or in_force} of {name}.")
        return
    save_if_unchanged(config.path, text, revision)
    if (client := Client.find(config)) and client.config_path == config.path.resolve():
        client.post("/api/reload", if_changed=True)
    print(f"{config.path} has the aims of v{version or in_force} of {name} again.")
    if version not in (None, in_force):
        print(f"Version {in_force} stays in force. `inkd calibrate` makes a curve for those aims.")
