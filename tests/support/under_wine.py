"""What only a Windows Python can show. `make test-wine` runs this in an empty folder. No device is looked for."""

import os
import subprocess
import sys
import time
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

from inkd.cli import main
from inkd.config import load_config
from inkd.service.web.client import Client
from inkd_drivers.argyll.session import Session

_JSON = {"Content-Type": "application/json"}
ROOM = """
[service]
listen = "127.0.0.1:0"
[printers.p]
driver = "virtual"
model = "R2880"
[instruments.i]
driver = "virtual"
[profiles.rag]
printer = "p"
instrument = "i"
"""
# Like ArgyllCMS on Windows: its prompt has no newline, it goes on only at one, and it outlives its input.
PROMPTER = """
import os, sys, time
print("pid", os.getpid(), "Hit any key to take a reading: ", end="", flush=True)
print("got", repr(sys.stdin.readline()), "Hit any key to take a reading: ", end="", flush=True)
while True:
    open("alive", "a").write(".")
    time.sleep(0.1)
"""
KILLED = """
import os, sys, time
from inkd_drivers.argyll.session import Session
session = Session([sys.executable, "prompter.py"], 60)
session.next(), session.press(" "), session.next(), time.sleep(1)
os._exit(0)
"""


def wait_for(condition):
    for _ in range(600):
        if found := condition():
            return found
        time.sleep(0.2)
    raise TimeoutError(condition)


def pipes():
    Path("prompter.py").write_text(PROMPTER)
    with Session([sys.executable, "prompter.py"], 60) as session:
        assert session.next()[1]
        session.press("k")
        assert "got 'k\\n'" in session.next()[0]
    subprocess.run([sys.executable, "-c", KILLED], check=True)
    time.sleep(1)
    before = Path("alive").read_text()
    time.sleep(1)
    assert before and Path("alive").read_text() == before, "The program has outlived inkd."


def from_the_start_menu():
    (studio := Path("Zoë's studio")).mkdir()
    (path := studio / "inkd.toml").write_text(ROOM)
    config = ["--config", str(path)]
    assert main(["launcher", *config]) == 0
    os.startfile(Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/inkd.lnk"))
    client = wait_for(lambda: Client.find(load_config(path)))
    try:
        job = client.post("/api/profiles/rag/jobs", kind="trial")
        assert wait_for(lambda: client.get(f"/api/jobs/{job['id']}")["result"])["exit_status"] == 0
        assert (studio / "state/first-test.zip").exists()
        assert main(["calibrate", "rag", *config]) == 0
        task = Request(f"{client.url}/api/benches/{'a' * 16}/tasks/first_test", b'{"profile": "rag"}', _JSON)
        assert b'"has_passed":true' in build_opener(ProxyHandler({})).open(task).read().replace(b" ", b"")
        client.get("/manual/start")
    finally:
        assert main(["stop", *config]) == 0
    assert "stopping" in (studio / "inkd.log").read_text(encoding="utf-8")


if __name__ == "__main__":
    assert sys.platform == "win32" and main(["demo"]) == 0
    pipes()
    from_the_start_menu()
    print("All has passed under Wine.")
