"""The file by which systemd or launchd starts the service, filled in for this installation."""

import plistlib
import re
import shlex
from dataclasses import dataclass
from pathlib import Path

from inkd.config import Config
from inkd.errors import InputError
from inkd.shipped import shipped

SYSTEMD_UNIT, LAUNCHD_AGENT = "inkd.service", "local.inkd.plist"
# The account that the manual makes for the service, and the folder that systemd then keeps for it.
_OWN_USER, _OWN_STATE = "inkd", Path("/var/lib/inkd")
_HIDDEN_BY_PROTECT_HOME = ("/home", "/root", "/run/user")
_HIDDEN_BY_PRIVATE_TMP = ("/tmp", "/var/tmp")
_WITHHELD_FROM_AN_AGENT = {name: name for name in ("Desktop", "Documents", "Downloads")} | {
    "Library/Mobile Documents": "iCloud Drive",
    "Library/CloudStorage": "a cloud drive",
}


@dataclass(frozen=True)
class Installation:
    """`python` is the interpreter that has inkd, and `search_path` the PATH on which ArgyllCMS is found."""

    python: Path
    user: str
    home: Path
    search_path: str


def systemd_unit(config: Config, installation: Installation) -> str:
    """As closed as the shipped unit, but for the places that this configuration uses."""
    folders = [config.state_dir, *config.named_folders()]
    # The pages save the configuration by renaming, which takes its whole folder. So only one that is inkd's own.
    beside = config.path.resolve().parent
    if beside == config.state_dir.parent and not installation.home.resolve().is_relative_to(beside):
        folders.append(beside)
    programs = [installation.python, installation.python.resolve(), Path(__file__)]
    used = [*programs, config.path.absolute(), *config.named_files(), *folders]
    is_own_user = installation.user == _OWN_USER
    environment = {
        "HOME": installation.home,
        "PATH": installation.search_path,
        "XDG_CACHE_HOME": "/var/cache/inkd",
        "MPLCONFIGDIR": "/var/cache/inkd/matplotlib",
    }
    program, *arguments = map(_quoted, _command(config, installation))
    # A "-" lets the service start while a share is away.
    writable = " ".join(_quoted(f"-{folder}") for folder in folders)
    settings = {
        "ExecStart": " ".join([program, *(argument.replace("$", "$$") for argument in arguments)]),
        "User": _on_one_line(installation.user).replace("%", "%%"),
        "Group": None,
        "Environment": " ".join(_quoted(f"{name}={value}") for name, value in environment.items()),
        "ProtectSystem": f"strict\nReadWritePaths={writable}",
        "ProtectHome": "yes" if is_own_user and not _any_under(used, _HIDDEN_BY_PROTECT_HOME) else "read-only",
        "PrivateTmp": "no" if _any_under(used, _HIDDEN_BY_PRIVATE_TMP) else "yes",
        # It would also remove what a person's other programs are using.
        "RemoveIPC": "yes" if is_own_user else "no",
    }
    if config.state_dir != _OWN_STATE:
        settings |= {"StateDirectory": None, "StateDirectoryMode": None}
    lines = []
    for line in shipped(f"systemd/{SYSTEMD_UNIT}").read_text(encoding="utf-8").splitlines():
        if (key := line.partition("=")[0]) not in settings:
            lines.append(line)
        elif settings[key] is not None:
            lines.append(f"{key}={settings[key]}")
    return "\n".join([*lines, ""])


def launchd_agent(config: Config, installation: Installation) -> bytes:
    _require_within_reach(config, installation)
    agent = plistlib.loads(shipped(f"systemd/{LAUNCHD_AGENT}").read_bytes())
    log = shlex.quote(str(installation.home / "Library/Logs/inkd.log"))
    agent["ProgramArguments"][-1] = f"caffeinate -i -w $$ & exec {shlex.join(_command(config, installation))} 2>>{log}"
    environment = agent["EnvironmentVariables"]
    folders = [*installation.search_path.split(":"), *environment["PATH"].split(":")]
    environment["PATH"] = ":".join(dict.fromkeys(filter(None, folders)))
    return plistlib.dumps(agent)


def _require_within_reach(config: Config, installation: Installation) -> None:
    """macOS gives an agent none of Terminal's permissions, and does not ask for them either."""
    used = [config.path, config.state_dir, *config.named_files(), *config.named_folders(), installation.python]
    for path in used:
        for folder, name in _WITHHELD_FROM_AN_AGENT.items():
            # A Mac's disk takes no notice of letter case.
            if Path(str(path.resolve()).lower()).is_relative_to(str(installation.home.resolve() / folder).lower()):
                raise InputError(
                    f"{path.absolute()}: is in {name}, which macOS withholds from a program that starts at login. "
                    f"Move it to a folder such as {installation.home / 'inkd'}, and try again."
                )


def _command(config: Config, installation: Installation) -> list[str]:
    """With -P, a folder named inkd where the service starts is not taken for the package."""
    words = [installation.python, "-P", "-m", "inkd", "serve", "--config", config.path.absolute()]
    return [_on_one_line(str(word)) for word in words]


def _any_under(paths: list[Path], roots: tuple[str, ...]) -> bool:
    return any(path.is_relative_to(root) for path in paths for root in roots)


def _quoted(text: str) -> str:
    """As one word of a unit file."""
    escaped = _on_one_line(text).replace("\\", "\\\\").replace('"', '\\"').replace("%", "%%")
    return f'"{escaped}"'


def _on_one_line(text: str) -> str:
    if re.search(r"[\x00-\x1f\x7f]", text):
        raise InputError(f"{text!r}: a service file cannot hold a line break or control character. Rename it.")
    return text
