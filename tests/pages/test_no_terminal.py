"""What a message advises can be done on the page, and is called there by the name of its button."""

import ast
import re

import pytest

from support.browser import CHROMIUM, open_page
from support.pages.visitor import DESKTOP, Visitor
from support.places import PROJECT
from support.printers.true_room import SMALL_INKS
from support.served import Served
from support.trials import run_virtual, write_config

pytestmark = [pytest.mark.integration, pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")]

KEYS = {"inks": SMALL_INKS, "printer": {"model": "860"}, "second": {"driver": "virtual", "layout": "i1"}}
OF_A_JOB = ("inkd/runs", "inkd/procedures", "inkd/service/workers", "drivers")
# Said only by commands.
NEVER_ON_THE_PAGE = {"approvals.py", "console.py", "ramp_model.py"}
# As docs/browser.md has them.
NEEDS_THE_TERMINAL = ("inkd print", "inkd doctor --print", "inkd bug-report", "inkd inks add")
ADVICE = re.compile(r"`inkd [^`]*`|--fresh|(?:same|repeat the) command", re.IGNORECASE)
WORDED = "async (messages) => messages.map((await import('./parts/wording.js')).forThePage)"


def messages_in(node):
    """Each value in a formatted one is "X". Docstrings are left out."""
    if isinstance(node, ast.JoinedStr):
        yield "".join(part.value if isinstance(part, ast.Constant) else "X" for part in node.values)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from messages_in(child)


def advice_of_jobs():
    paths = [path for top in OF_A_JOB for path in (PROJECT / top).rglob("*.py") if path.name not in NEVER_ON_THE_PAGE]
    return [words for path in paths for words in messages_in(ast.parse(path.read_text())) if ADVICE.search(words)]


def test_no_message_names_a_command_for_which_there_is_a_button(tmp_path):
    examples = {
        "For another paper, run `inkd calibrate --fresh`.": "For another paper, press “Start from nothing”.",
        "Run `inkd calibrate` first.": "Press “Recalibrate” first.",
        "`inkd accept 'my rag'` releases it.": "“Accept this curve” releases it.",
        "Plug it in, then run the same command to go on.": "Plug it in, then go on.",
        "`inkd doctor --print` tests a--fresh.quad.": "`inkd doctor --print` tests a--fresh.quad.",
    }
    with Served(write_config(tmp_path, service={"listen": "127.0.0.1:0"})) as served, open_page() as page:
        page.goto(served.client.url)
        assert page.evaluate(WORDED, list(examples)) == list(examples.values())
        shown = page.evaluate(WORDED, advice_of_jobs())
    left = [found for words in shown for found in ADVICE.findall(words)]
    assert len(shown) > 30 and not [found for found in left if not found.lstrip("`").startswith(NEEDS_THE_TERMINAL)]


def test_the_rarer_jobs_have_buttons(tmp_path):
    run_virtual(tmp_path, **KEYS)
    config = write_config(tmp_path, **KEYS, service={"listen": "127.0.0.1:0"})
    with Served(config) as served, open_page(viewport=DESKTOP) as page:
        visitor = Visitor(page, served.client.url)
        page.goto(visitor.url)

        def start(job):
            visitor.use(page.locator("details:not([open])").get_by_text("More to do"))
            visitor.press(job)

        start("Read the kept proof again")
        assert "second has not changed" in visitor.see("Reading of the kept proof, ")
        start("Test the drying time")
        assert "of change is still to come" in visitor.see("Drying test, ")
        start("Start from nothing")
        visitor.see("Download curve v2")
        assert sum("starts from nothing" in event["text"] for event in served.client.get("/api/events")) == 1
        visitor.use(page.get_by_text("More to do"))
        visitor.look("more")
    assert not visitor.complaints
