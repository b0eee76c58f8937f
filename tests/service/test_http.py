"""The routes and their guard, on one real service."""

import json
import signal

import pytest
from prometheus_client.parser import text_string_to_metric_families

from inkd.config.profile import slug
from inkd.formats.curves.quad import read_quad
from support.printers.darkroom import wait_for
from support.served import Served
from support.workroom import write_room

pytestmark = pytest.mark.integration

TOKEN = "correct-horse-battery-staple"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
NAME = 'Rag "<b>é</b>" ../%s\\'
PROFILE = f"/api/profiles/{slug(NAME)}"


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    profiles = {NAME: {"inks": "oem-three-grey", "drift_check": "7d"}}
    service = {"token": TOKEN, "hosts": ["printers.test"], "log_format": "json"}
    with Served(write_room(tmp_path_factory.mktemp("served"), profiles, service)) as served:
        for kind in ("calibrate", "check"):
            served.client.post(f"{PROFILE}/jobs", kind=kind)
        wait_for(lambda: not served.status()["profiles"][0]["jobs"], 120)
        yield served


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        (BEARER, 200),
        ({}, 401),
        ({"Authorization": f"Bearer {TOKEN[:-1]}"}, 401),
        (BEARER | {"Host": "localhost:1"}, 200),
        (BEARER | {"Host": "printers.test", "Origin": "https://printers.test"}, 200),
        (BEARER | {"Host": "other.test"}, 403),
        (BEARER | {"Host": "localhost.other.test"}, 403),
        (BEARER | {"Host": "other.test@localhost"}, 403),
        (BEARER | {"Origin": "http://other.test"}, 403),
        (BEARER | {"Origin": "null"}, 403),
        (BEARER | {"Host": "localhost:1", "Origin": "http://localhost:2"}, 403),
        (BEARER | {"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Mode": "no-cors"}, 403),
    ],
)
def test_who_may_ask(served, headers, expected):
    assert served.request("GET", "/api/status", **headers)[0] == expected


def test_only_the_empty_page_and_health_are_open(served):
    paths = json.loads(served.request("GET", "/openapi.json", **BEARER)[2])["paths"]
    answers = {path: served.request(next(iter(methods)).upper(), path)[0] for path, methods in paths.items()}
    assert len(answers) > 10
    assert {path: code for path, code in answers.items() if code != 401} == {"/healthz": 200, "/api/login": 422}
    assert "default-src 'self'" in served.request("GET", "/")[1]["Content-Security-Policy"]


def test_the_token_buys_a_cookie_that_is_not_the_token(served):
    assert served.request("POST", "/api/login", {"token": "wrong"})[0] == 401
    cookie = served.request("POST", "/api/login", {"token": TOKEN})[1]["Set-Cookie"]
    assert TOKEN not in cookie and "HttpOnly" in cookie
    assert served.request("GET", "/api/status", Cookie=cookie.partition(";")[0])[0] == 200


def test_what_is_sent_is_bounded(served):
    code, _, text = served.request("POST", f"{PROFILE}/readings", Content_Length=str(2**24 + 1), **BEARER)
    assert code == 413 and "16 MB" in text
    assert served.request("POST", "/api/login", iter([b" " * 2**13] * 3))[0] == 413


@pytest.mark.parametrize(
    ("path", "body", "code", "words"),
    [
        ("/api/profiles/nobody/jobs", {"kind": "check"}, 404, "no profile 'nobody'"),
        (f"{PROFILE}/jobs", {"kind": "dance"}, 422, "body.kind"),
        (f"{PROFILE}/jobs", {"kind": "dry-test", "ages": [1]}, 422, "4 to 20"),
        (f"{PROFILE}/pause", None, 409, "nothing under way"),
        (f"{PROFILE}/readings?name=a%0Ab.txt", b"\x89PNG\0\0", 422, "a b.txt"),
        ("/api/needs/stale", {"answer": ""}, 409, "dealt with"),
    ],
)
def test_a_bad_request_gets_a_reason(served, path, body, code, words):
    answer = served.request("POST", path, body, **BEARER)
    assert answer[0] == code and words in json.loads(answer[2])["detail"]


def test_curves_and_reports_can_be_downloaded(served, tmp_path):
    (profile,) = served.status()["profiles"]
    _, headers, text = served.request("GET", profile["curves"][0]["download"], **BEARER)
    (tmp_path / "got.quad").write_text(text)
    assert read_quad(tmp_path / "got.quad").counts.any()
    assert headers["Content-Disposition"] == f'attachment; filename="rag-b-e-b-s-{slug(NAME)[-6:]}-v1.quad"'
    _, headers, text = served.request("GET", profile["runs"][0]["report"], **BEARER)
    assert "&lt;b&gt;é" in text and "<b>é" not in text and "sandbox" in headers["Content-Security-Policy"]
    assert served.request("GET", f"{PROFILE}/reports/..%2F..%2Fjournal", **BEARER)[0] in (404, 422)


def test_metrics_agree_with_the_status(served):
    families = text_string_to_metric_families(served.request("GET", "/metrics", **BEARER)[2])
    samples = {(s.name, *sorted(s.labels.values())): s.value for family in families for s in family.samples}
    (profile,) = served.status()["profiles"]
    assert samples["inkd_curve_version", NAME] == 1
    assert samples["inkd_check_error", NAME, "lightness"] == profile["checks"][0]["measured"][0]
    assert 0 < samples["inkd_ink_ratio", "K", NAME] <= 1


def test_status_and_logs_in_the_terminal(served, inkd):
    config = ("--config", served.config.path)
    assert "curve v1" in inkd("status", *config)[1]
    assert "calibrate released" in inkd("logs", *config)[1]
    assert "another inkd service is using it" in inkd("serve", *config)[2]


def test_a_bad_reload_keeps_the_service_and_its_secrets(served):
    served.config.path.write_text(served.config.text.replace(TOKEN, "a secret with spaces"))
    served.process.send_signal(signal.SIGHUP)
    wait_for(lambda: "not reloaded" in served.log)
    served.config.path.write_text(served.config.text)
    assert served.status()["profiles"]
    assert TOKEN not in served.log and "a secret" not in served.log
    assert {json.loads(line)["level"] for line in served.log.splitlines()} >= {"info", "notice", "error"}
