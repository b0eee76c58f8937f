"""The service as a process among others: signals, systemd, the command line and notifications."""

import json
import signal
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import psutil
import pytest

from support.printers.darkroom import Darkroom, start_inkd, wait_for
from support.served import Served
from support.trials import write_config
from support.workroom import write_room

pytestmark = pytest.mark.integration

ANY_PORT = {"listen": "127.0.0.1:0"}


def test_calibrate_hands_over_and_the_run_outlives_command_and_service(tmp_path, inkd):
    path = write_config(tmp_path, driver="folder", drying="0s", inks="oem-three-grey", service=ANY_PORT)
    config = ("--config", path)
    with Served(path) as served:
        with start_inkd("calibrate", "rag", *config) as command:
            try:  # The status is wrapped, at places that depend on the length of the folder's name.
                wait_for(lambda: "save the readings" in " ".join(inkd("status", *config)[1].split()))
            finally:
                command.kill()
        assert inkd("pause", *config)[1] == "The calibrate of rag is paused.\n"
    assert served.process.returncode == 0 and "No service is running" in inkd("status", *config)[2]

    with Served(path), Darkroom(tmp_path) as room:
        room.press.absorption[7] = room.press.absorption[5]
        assert inkd("resume", *config)[0] == 0
        status, out, log = inkd("calibrate", "rag", "--json", *config)
    result = json.loads(out)
    assert (status, result["status"]) == (0, "released") and "The service at" in log
    assert room.printed == [f"{result['run']}-{n + 1}" for n in range(result["sheets"])]


def test_systemd_is_told_and_sigterm_leaves_no_worker(tmp_path, inkd):
    path = write_room(tmp_path, {"rag": {}}, instruments={"rag": {"hands": True}})
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("")
        systemd.settimeout(60)
        address = "@" + systemd.getsockname()[1:].decode()
        with Served(path, NOTIFY_SOCKET=address, WATCHDOG_USEC="4000000", JOURNAL_STREAM="the log") as served:
            assert [systemd.recv(99), systemd.recv(99)] == [b"READY=1", b"WATCHDOG=1"]
            write_room(tmp_path, {"rag": {}, "new": {}}, instruments={"rag": {"hands": True}})
            served.process.send_signal(signal.SIGHUP)
            wait_for(lambda: len(served.status()["profiles"]) == 2)
            inkd("start", "rag", "--config", path)
            wait_for(lambda: served.status()["needs"])
            workers = psutil.Process(served.process.pid).children(recursive=True)
    assert served.process.returncode == 0 and workers and not psutil.wait_procs(workers, 10)[1]
    assert "<5>rag  waiting for you: lay sheet" in served.log and "<6>rag  sheet" in served.log


def test_a_notification_that_hangs_holds_up_no_run(tmp_path):
    received, let_go = [], threading.Event()

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            let_go.wait(100)
            self.send_response(500)
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as receiver:
        threading.Thread(target=receiver.serve_forever, daemon=True).start()
        url = f"json://me:hunter2@127.0.0.1:{receiver.server_port}/?rto=100"
        path = write_room(tmp_path, {"rag": {}}, {"notify": url}, {"rag": {"hands": True}})
        with Served(path, no_proxy="127.0.0.1") as served:
            served.client.post("/api/profiles/rag/jobs", kind="calibrate")
            wait_for(lambda: received)
            served.client.post(f"/api/needs/{served.status()['needs'][0]['id']}", answer="")
            wait_for(lambda: "-2 printed" in served.log)
            let_go.set()
            wait_for(lambda: "a notification by json failed" in served.log)
        receiver.shutdown()
    assert received[0]["title"] == "inkd: rag needs you" and received[0]["message"].startswith("Lay sheet")
    assert "hunter2" not in served.log


@pytest.mark.parametrize(
    ("service", "complaint"),
    [
        ({"listen": "0.0.0.0:0"}, "needs a token"),
        ({"token": "hunter2"}, "16 to 200"),
        ({"notify": ["nonesuch://hunter2"]}, "URL number 1"),
    ],
)
def test_an_unsafe_or_unusable_service_does_not_start(tmp_path, inkd, service, complaint):
    status, _, errors = inkd("serve", "--config", write_room(tmp_path, {"rag": {}}, service))
    assert status == 2 and complaint in errors and "hunter2" not in errors
