"""The rules of docs/development.md for the source itself."""

import ast
import graphlib
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
from importlib import import_module

import grimp
import pytest

from inkd.cli.parser import build_parser
from support.places import PROJECT, STORED
from support.surface import PACKAGES, module_names, public_names_of
from support.trials import write_config

MANUAL = (PROJECT / "docs/development.md").read_text()
RELEASED = {
    name
    for path in STORED.glob("names-*.txt")
    for module, names in (line.split(" ", 1) for line in path.read_text().splitlines())
    for name in (module, *(f"{module}.{each}" for each in json.loads(names)))
}
EXPORTED = set(re.findall(r"^inkd\S+", (STORED / "exported.txt").read_text(), re.MULTILINE))


def new_public_names(module):
    names = {module.__name__, *(f"{module.__name__}.{name}" for name in public_names_of(module))}
    return {name for name in names - RELEASED if "._" not in name}


def test_a_new_public_name_is_one_that_is_listed_as_exported():
    former_attributes = {"inkd.service.supervisor.Supervisor.stints"}
    new = {name for each in module_names() for name in new_public_names(import_module(each))} - former_attributes
    assert new == EXPORTED, "Begin each new name with an underscore, or list it in tests/stored/exported.txt."


def test_which_names_count_as_new(tmp_path, monkeypatch):
    source = (PROJECT / "inkd/errors.py").read_text().replace("    exit_status", "    hint = ''\n    exit_status", 1)
    (path := tmp_path / "errors.py").write_text(f"{source}\nfrom os import sep\nLIMIT = _OWN = 1\ndef added(): ...\n")
    spec = importlib.util.spec_from_file_location("inkd.errors", path)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    monkeypatch.setitem(sys.modules, "inkd.errors", module)
    assert new_public_names(module) - EXPORTED == {f"inkd.errors.{n}" for n in ("LIMIT", "added", "InkdError.hint")}


def test_no_modules_import_each_other():
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) > 400


def texts_in(path):
    if path.suffix != ".py":
        return [path.read_text()]
    constants = (node.value for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Constant))
    return [each for each in constants if isinstance(each, str)]


def test_only_the_terminal_and_the_actions_spell_a_command():
    commands = re.findall(r"\$ inkd ([\w-]+)", build_parser().parse_args(["--help-all"]).all_commands)
    spelt = re.compile(rf"\binkd ({'|'.join(commands)})(?![\w-])|`inkd ")
    files = [
        p for top in ("inkd", "drivers") for p in (PROJECT / top).rglob("*") if p.suffix in (".py", ".js", ".html")
    ]
    spelling = {p.relative_to(PROJECT).as_posix() for p in files if any(map(spelt.search, texts_in(p)))}
    assert {path for path in spelling if not path.startswith("inkd/cli/")} == {"inkd/_actions.py"}


IN_THE_SERVICE = """
import json, sys
from pathlib import Path
from support.served import Served
from support.printers.darkroom import wait_for

with Served(Path(sys.argv[1])) as served:
    (button,) = [each for each in served.status()["profiles"][0]["buttons"] if each["label"] == "Check the nozzles"]
    served.client.post("/api/profiles/rag/jobs", **button["order"])
    wait_for(lambda: served.status()["profiles"][0]["finding"])
    print(json.dumps(served.status()["profiles"][0]["finding"]))
"""


@pytest.mark.integration
def test_the_manuals_new_operation_has_a_command_a_route_a_job_and_a_button(tmp_path):
    shutil.copytree(PROJECT / "inkd", tmp_path / "inkd")
    table = tmp_path / "inkd/runs/_operations/__init__.py"
    table.with_name("nozzles.py").write_text(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1])
    table.write_text(table.read_text().replace("_FILES = (\n", '_FILES = (\n    "nozzles",\n'))
    config = write_config(tmp_path, service={"listen": "127.0.0.1:0"})

    def python(*words):
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (tmp_path, PROJECT / "tests")))}
        done = subprocess.run([sys.executable, *words], cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert "$ inkd nozzles matte" in python("-m", "inkd", "--help-all")
    result = json.loads(python("-m", "inkd", "nozzles", "rag", "--json"))
    assert [finding["code"] for finding in result["findings"]] == ["done"]
    shown = json.loads(python("-c", IN_THE_SERVICE, config))
    assert (shown["title"], shown["message"]) == ("Nozzle check", result["message"])
