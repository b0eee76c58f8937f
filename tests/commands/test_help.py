import re
import shlex
from importlib import import_module

import pytest

from inkd.cli.parser import build_parser
from inkd.config import load_config
from inkd.shipped import example_names


def help_of(capsys, *words):
    with pytest.raises(SystemExit):
        build_parser().parse_args([*words, "--help"])
    return capsys.readouterr().out


@pytest.mark.parametrize("group", [(), ("curve",), ("model",), ("inks",)], ids=str)
def test_every_command_has_an_example_that_works(capsys, inkd, group):
    with pytest.raises(SystemExit):
        build_parser().parse_args([*group, "nonsense"])
    commands = re.findall(r"[\w-]+", capsys.readouterr().err.partition("choose from")[2])
    listed = help_of(capsys, *group) if group else inkd("--help-all")[1]
    examples = [shlex.split(line) for line in re.findall(r"\$ inkd (.*)", listed)]
    assert commands and [words[len(group)] for words in examples] == commands
    for words in examples:
        assert callable(import_module(f"inkd.cli.{build_parser().parse_args(words).module}").run)
        assert "inkd " + " ".join(words[: len(group) + 1]) in help_of(capsys, *words[: len(group) + 1])


def test_the_help_lists_only_the_everyday_commands(capsys):
    listed = re.findall(r"\$ inkd ([\w-]+)", shown := help_of(capsys))
    assert {"calibrate", "check", "answer"} <= set(listed) and len(listed) <= 16 and "--help-all" in shown


@pytest.mark.parametrize("name", example_names())
def test_init_writes_an_example_and_never_over_a_file(inkd, tmp_path, name):
    path = tmp_path / "inkd.toml"
    assert inkd("init", "--example", name, "--config", path)[0] == 0 and load_config(path).profile_names
    path.write_text("mine")
    assert inkd("init", "--example", name, "--config", path)[0] == 2 and path.read_text() == "mine"
