from argparse import Namespace

from filelock import FileLock, Timeout

from inkd.config.loading import _load_or_begin
from inkd.errors import DeviceError
from inkd.service.web.client import Client

_SECONDS_TO_STOP = 60


def run(arguments: Namespace) -> int:
    config = _load_or_begin(arguments.config)
    if not (client := Client.find(config)):
        print(f"inkd is not running in {config.path.absolute().parent}.")
        return 0
    client.post("/api/stop")
    try:
        with FileLock(config.state_dir / "locks" / "service", timeout=_SECONDS_TO_STOP):
            print("inkd has stopped. Its work goes on at the next start.")
    except Timeout:
        raise DeviceError(f"The service at {client.url} has not stopped yet. Look at its log.") from None
    return 0
