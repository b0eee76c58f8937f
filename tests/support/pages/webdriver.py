"""Firefox and WebKit as Debian ships them, which Playwright cannot drive. Each takes WebDriver's commands."""

import json
import os
import socket
import subprocess
import urllib.error
import urllib.request
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from support.printers.darkroom import wait_for

# These run in a network of their own, where every port is free.
_MARIONETTE_PORT, _WEBKIT_PORT = 2828, 4444
# Each command's name in Marionette, and its method and path over HTTP.
_COMMANDS = {
    "Navigate": ("POST", "url"),
    "Refresh": ("POST", "refresh"),
    "ExecuteAsyncScript": ("POST", "execute/async"),
    "PerformActions": ("POST", "actions"),
    "ElementClick": ("POST", "element/{id}/click"),
    "SetWindowRect": ("POST", "window/rect"),
    "TakeScreenshot": ("GET", "screenshot"),
}


class DriverError(Exception):
    pass


def _connected(port):
    with suppress(OSError):
        return socket.create_connection(("127.0.0.1", port))


@contextmanager
def _running(command, **settings):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **settings) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def _with_a_loudspeaker(folder):
    """Gives the environment of a browser. Without a sound server, its audio would never start."""
    place = folder / "sound"
    settings = os.environ | {"HOME": str(folder), "XDG_RUNTIME_DIR": str(folder), "PULSE_SERVER": f"unix:{place}"}
    modules = ["--load=module-null-sink", f"--load=module-native-protocol-unix socket={place} auth-anonymous=1"]
    with _running(["pulseaudio", "-n", "--exit-idle-time=-1", "--disable-shm", *modules], env=settings):
        wait_for(place.exists)
        yield settings


@contextmanager
def firefox(folder):
    """Gives a function that sends a command."""
    (profile := folder / "firefox").mkdir()
    command = ["firefox-esr", "--headless", "--marionette", "--profile", profile]
    with _with_a_loudspeaker(folder) as settings, _running(command, env=settings, stdout=subprocess.DEVNULL):
        wait_for(lambda: (trial := _connected(_MARIONETTE_PORT)) and not trial.close())
        with socket.create_connection(("127.0.0.1", _MARIONETTE_PORT)) as line, line.makefile("rb") as incoming:

            def receive():
                return json.loads(incoming.read(int(b"".join(iter(lambda: incoming.read(1), b":")))))

            def send(name, **parameters):
                message = json.dumps([0, 1, f"WebDriver:{name}", parameters]).encode()
                line.sendall(b"%d:%s" % (len(message), message))
                *_, error, result = receive()
                if error:
                    raise DriverError(f"{error['error']}: {error['message']}")
                return result.get("value")

            receive()
            send("NewSession")
            yield send


def _request(method, path, body=None):
    content = json.dumps(body).encode() if method == "POST" else None
    request = urllib.request.Request(f"http://127.0.0.1:{_WEBKIT_PORT}/{path}", content, method=method)
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            return json.load(response)["value"]
    except urllib.error.HTTPError as error:
        raise DriverError(error.read().decode()) from None


@contextmanager
def webkit(folder):
    """The same of WebKitGTK, which has Safari's engine. It needs a screen."""
    with ExitStack() as stack:
        screen = ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x1100x24", "-nolisten", "unix"]
        display = stack.enter_context(_running(screen, stdout=subprocess.PIPE, text=True)).stdout.readline().strip()
        # Its own sandbox cannot be set up inside the walks' isolation.
        settings = {"DISPLAY": f":{display}", "WEBKIT_DISABLE_SANDBOX_THIS_IS_DANGEROUS": "1"}
        settings = stack.enter_context(_with_a_loudspeaker(folder)) | settings
        command = ["WebKitWebDriver", f"--port={_WEBKIT_PORT}"]
        stack.enter_context(_running(command, env=settings, stdout=subprocess.DEVNULL))
        wait_for(lambda: (trial := _connected(_WEBKIT_PORT)) and not trial.close())
        options = {"binary": str(next(Path("/usr/lib").glob("*/webkit2gtk-4.*/MiniBrowser"))), "args": ["--automation"]}
        wanted = {"capabilities": {"alwaysMatch": {"webkitgtk:browserOptions": options}}}
        session = f"session/{_request('POST', 'session', wanted)['sessionId']}"
        stack.callback(_request, "DELETE", session)

        def send(name, **parameters):
            method, path = _COMMANDS[name]
            return _request(method, f"{session}/{path.format_map(parameters)}", parameters)

        yield send


BROWSERS = {"firefox": firefox, "webkit": webkit}
