"""`inkd open`, and the benches' processes and files on a real service. No task here looks for devices."""

import asyncio
import json
import re
import shutil
import socket
import threading
from contextlib import closing, suppress
from http.client import HTTPConnection
from urllib.parse import quote, urlsplit

import psutil
import pytest
import uvicorn

from inkd.service.web.idle import ClosesWhenIdle
from inkd.service.web.pages import page_parts
from inkd.service.web.uploads import MOST_MEGABYTES
from support.files.pictures import portrait
from support.pages.bench import uploads_in
from support.printers.darkroom import wait_for
from support.served import Served
from support.trials import run_virtual, write_config, write_tables

pytestmark = pytest.mark.integration
BENCH = "/api/benches/0123456789abcdef"


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("benches")
    (folder / "state/uploads/left").mkdir(parents=True)
    portrait(36).save(folder / "photo.png")
    with Served(write_tables(folder, {"service": {"listen": "127.0.0.1:0"}})) as served:
        assert not (folder / "state/uploads/left").exists()
        yield served


def upload(served, name="photo.png"):
    content = served.config.path.with_name("photo.png").read_bytes()
    return json.loads(served.request("POST", f"{BENCH}/files/picture?name={quote(name)}", content)[2])


def last_line(served, task, **wishes):
    return json.loads(served.request("POST", f"{BENCH}/tasks/{task}", wishes)[2].splitlines()[-1])


def uploads(served):
    return uploads_in(served.config.state_dir)


def workers(served):
    alive = []
    for child in psutil.Process(served.process.pid).children():
        with suppress(psutil.NoSuchProcess):
            alive += [child] if child.status() != "zombie" else []
    return alive


def test_an_upload_replaces_the_last_and_is_cleared_away_with_its_process(served):
    first, second = upload(served), upload(served, "../../<b>.p/ng")
    assert uploads(served) == [second["id"]] and second["name"] == "../../<b>.p/ng"
    assert last_line(served, "preview", picture=first, inks=["Black"])["error"]["is_cleared"]
    assert workers(served)
    assert served.request("DELETE", BENCH)[0] == 204
    wait_for(lambda: not uploads(served) and not workers(served))


def test_heavy_work_gives_way_in_a_process_of_its_own_and_ends_with_its_request(served):
    picture = upload(served)
    assert last_line(served, "plates", picture=picture, inks=["Black"])["result"]["plates"]
    wait_for(lambda: not workers(served))
    with closing(HTTPConnection(urlsplit(served.client.url).netloc, timeout=60)) as connection:
        wishes = json.dumps({"picture": picture, "count": 8})
        connection.request("POST", f"{BENCH}/tasks/search", wishes, {"Content-Type": "application/json"})
        with connection.getresponse() as response:
            assert "share" in next(line for line in response if line.strip()).decode()
            (worker,) = workers(served)
            assert worker.nice() == min(psutil.Process().nice() + 10, 19)
    wait_for(lambda: not workers(served), 10)


def test_a_rollback_is_finished_and_logged_although_its_page_has_gone(calibrated_folder, tmp_path):
    shutil.copytree(calibrated_folder, tmp_path, dirs_exist_ok=True)
    run_virtual(tmp_path, tone="cool")
    with Served(write_config(tmp_path, service={"listen": "127.0.0.1:0"})) as served:
        for version, words in ((1, "rolled back: curve v1 is in force"), (7, "not done after its page was left")):
            with closing(HTTPConnection(urlsplit(served.client.url).netloc, timeout=60)) as connection:
                wishes = json.dumps({"profile": "rag", "version": version})
                connection.request("POST", f"{BENCH}/tasks/roll_back", wishes, {"Content-Type": "application/json"})
                connection.getresponse().close()
            assert served.request("DELETE", BENCH)[0] == 204
            wait_for(lambda words=words: words in served.log)
        assert served.status()["profiles"][0]["curves"][0]["version"] == 1
        wait_for(lambda: not workers(served))


@pytest.mark.parametrize(
    ("path", "megabytes", "code"),
    [(f"{BENCH}/files/curve", 2, 413), (f"{BENCH}/tasks/picture", 1, 413), ("/api/needs/scans", 1, 413)],
)
def test_each_route_has_its_own_limit(served, path, megabytes, code):
    assert served.request("POST", path, Content_Length=str(megabytes * 2**20))[0] == code


def test_what_is_no_task_or_no_text_gets_a_reason(served):
    assert served.request("POST", f"{BENCH}/tasks/dance", {})[0] == 404
    assert served.request("POST", f"{BENCH}/files/program", b"x")[0] == 404
    assert served.request("POST", "/api/benches/..x/files/curve", b"x")[0] == 422
    assert served.request("POST", f"{BENCH}/tasks/stock", {}, Origin="http://other.test")[0] == 403
    assert "no text" in last_line(served, "history", profile="\ud800")["error"]["text"]


def test_open_finds_the_running_service(served, inkd, monkeypatch):
    monkeypatch.setattr("webbrowser.open", (opened := []).append)
    assert inkd("open", "--config", served.config.path)[0] == 0 and opened == [served.client.url]
    status, said, _ = inkd("open", "--config", served.config.path, "--no-browser", "--port", "1")
    assert status == 0 and "--port has no effect" in said and len(opened) == 1


@pytest.fixture
def impatient(monkeypatch):
    """A server that waits a fifth of a second for others, and itself takes longer over an answer."""
    monkeypatch.setattr("inkd.service.web.idle._IDLE_SECONDS", 0.2)

    async def app(scope, receive, send):
        while (await receive()).get("more_body"):
            pass
        await asyncio.sleep(0.7)
        await send({"type": "http.response.start", "status": 204})
        await send({"type": "http.response.body"})

    server = uvicorn.Server(uvicorn.Config(app, http=ClosesWhenIdle, log_config=None, lifespan="off", ws="none"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        (thread := threading.Thread(target=server.run, args=([listener],))).start()
        wait_for(lambda: server.started)
        yield listener.getsockname()
        server.should_exit = True
        thread.join()


@pytest.mark.parametrize(
    ("sent", "answer"),
    [
        (b"", b""),
        (b"GET / HTTP/1.1\r\nHo", b""),
        (b"POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\nhalf", b""),
        (b"GET / HTTP/1.1\r\nHost: a\r\n\r\n", b"HTTP/1.1 204"),
    ],
)
def test_a_quiet_connection_is_closed_but_not_one_that_awaits_its_answer(impatient, sent, answer):
    with socket.create_connection(impatient, timeout=30) as connection:
        connection.sendall(sent)
        assert connection.recv(12) == answer


def test_the_page_knows_the_limits_that_the_service_keeps():
    (table,) = re.findall(rb"MOST_MEGABYTES = \{(.*?)\}", page_parts()["/parts/files.js"][0])
    assert {kind.decode(): int(most) for kind, most in re.findall(rb"(\w+): (\d+)", table)} == MOST_MEGABYTES
