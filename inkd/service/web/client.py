"""Finding the service that uses a state folder, and talking to it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from inkd._actions import SERVE
from inkd.config import Config
from inkd.errors import DeviceError, InputError
from inkd.files import write_atomically
from inkd.runs._results import actions_in

_FORMAT = 1


def _sign(config: Config) -> Path:
    return config.state_dir / "service.json"


@contextmanager
def advertised(config: Config, url: str, instance: str) -> Iterator[None]:
    facts = {"format": _FORMAT, "url": url, "instance": instance, "config": str(config.path.resolve())}
    write_atomically(_sign(config), json.dumps(facts) + "\n")
    try:
        yield
    finally:
        with suppress(OSError):
            _sign(config).unlink()


class Client:
    def __init__(self, url: str, config_path: Path) -> None:
        self.url, self.config_path = url, config_path
        self._token: str | None = None

    @classmethod
    def find(cls, config: Config) -> "Client | None":
        try:
            sign = json.loads(_sign(config).read_bytes())
            client = cls(sign["url"], Path(sign["config"]))
            # A killed service leaves its sign, and whatever has the port now must not be sent the token.
            if client._exchange("GET", "/healthz", None, 10)[1]["instance"] != sign["instance"]:
                return None
        except (FileNotFoundError, NotADirectoryError, DeviceError, ValueError, KeyError, TypeError):
            return None
        client._token = config.token()
        return client

    @classmethod
    def require(cls, config: Config) -> "Client":
        if not (client := cls.find(config)):
            raise DeviceError(f"No service is running for {config.path}.", actions=[SERVE])
        return client

    def get(self, path: str) -> Any:
        return self._request("GET", path, None)

    def post(self, path: str, **body: object) -> Any:
        return self._request("POST", path, body)

    def _request(self, method: str, path: str, body: dict[str, object] | None) -> Any:
        code, answer = self._exchange(method, path, body, 60)
        if code >= 400:
            detail = answer.get("detail", "") if isinstance(answer, dict) else ""
            if code == 401:
                detail = "The service has another token than this configuration. Reload it, or use its own file."
            actions = actions_in([answer]) if isinstance(answer, dict) and "actions" in answer else []
            problem = detail or f"The service answered {code}. See its log."
            raise (DeviceError if code >= 500 else InputError)(problem, actions=actions)
        return answer

    def _exchange(self, method: str, path: str, body: dict[str, object] | None, patience: float) -> tuple[int, Any]:
        # Not urllib, which would send the token to any proxy that the environment names.
        connection = HTTPConnection(urlsplit(self.url).netloc, timeout=patience)
        headers = {"Content-Type": "application/json"} | (
            {"Authorization": f"Bearer {self._token}"} if self._token else {}
        )
        try:
            connection.request(method, path, None if body is None else json.dumps(body), headers)
            response = connection.getresponse()
            content = response.read()
            is_json = "json" in response.getheader("Content-Type", "") and content
            return response.status, json.loads(content) if is_json else None
        except (OSError, HTTPException):
            raise DeviceError(
                f"The service at {self.url} has stopped answering. Its jobs go on when it is back."
            ) from None
        finally:
            connection.close()
