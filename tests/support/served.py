"""`inkd serve` as a real process, on a port of its own choosing."""

import json
import os
import subprocess
import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

from inkd.config import load_config
from inkd.service.web.client import Client
from support.printers.darkroom import wait_for


class Served:
    def __init__(self, config, log=None, **environment):
        self.config, self.log_path = load_config(config), log or config.with_name("serve.log")
        self._environment = os.environ | environment

    def launch(self):
        with self.log_path.open("ab") as log:
            stream = os.fstat(log.fileno())
            environment = {
                name: f"{stream.st_dev}:{stream.st_ino}" if value == "the log" else value
                for name, value in self._environment.items()
            }
            command = [sys.executable, "-m", "inkd", "serve", "--config", self.config.path]
            self.process = subprocess.Popen(command, stdout=log, stderr=log, env=environment)

    def __enter__(self):
        self.launch()
        wait_for(lambda: Client.find(self.config) or self.process.poll() is not None)
        self.client = Client.find(self.config)
        assert self.client, self.log
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(30)

    @property
    def log(self):
        return self.log_path.read_text()

    def status(self):
        return self.client.get("/api/status")

    def request(self, method, path, body=None, **headers):
        """Status, headers and text. Underscores in a header's name stand for hyphens."""
        if isinstance(body, dict):
            body, headers = json.dumps(body), headers | {"Content_Type": "application/json"}
        connection = HTTPConnection(urlsplit(self.client.url).netloc, timeout=60)
        try:
            connection.request(method, path, body, {name.replace("_", "-"): v for name, v in headers.items()})
            response = connection.getresponse()
            return response.status, response.headers, response.read().decode()
        finally:
            connection.close()
