"""Thousands of spellings of known readings. None is misread, and nearly all are read."""

import re

import pytest

from inkd.errors import InputError
from inkd.formats.readings.measurements import Hints
from inkd.formats.readings.wedge import read_wedge
from support.files import spellings
from support.files.spellings import is_the_wedge, outcomes

LEAST_SHARE_READ = 0.95


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "count"), [("wedge", 3000), ("ramps", 600), ("chart", 400)])
def test_none_is_misread_and_nearly_all_are_read(tmp_path, kind, count):
    misread, refused = outcomes(kind, range(count), tmp_path / "typed.txt")
    assert not misread
    assert len(refused) <= (1 - LEAST_SHARE_READ) * count, refused


@pytest.mark.parametrize("seed", [3_003_982, 3_007_287, 3_021_956], ids=["counted", "numbered", "out of order"])
def test_rare_spellings_are_read(tmp_path, seed):
    assert outcomes("wedge", [seed], tmp_path / "typed.txt") == ([], {})


def test_nameless_rows_of_lab_are_not_taken_for_three_patches(tmp_path):
    rows = [
        "95.18,70.81,54.04,41.31,29.14,17.60",
        "-0.42,-1.21,-1.72,-1.78,-1.36,-0.62",
        "-0.65,-1.88,-2.68,-2.77,-2.12,-0.96",
    ]
    (path := tmp_path / "typed.txt").write_text("\n".join(rows))
    with pytest.raises(InputError, match="begin each row with its name"):
        read_wedge(path)
    path.write_text("\n".join(f"{name}*,{row}" for name, row in zip("Lab", rows, strict=True)))
    assert read_wedge(path).lab[:, 0] == pytest.approx([95.18, 70.81, 54.04, 41.31, 29.14, 17.60])


@pytest.mark.slow
def test_rival_columns_are_refused_and_the_flag_for_the_right_one_reads_it(tmp_path):
    for seed in range(200):
        truth = spellings.rivals(seed)
        (path := tmp_path / "typed.txt").write_bytes(truth.text.encode())
        with pytest.raises(InputError, match="two different columns") as refusal:
            read_wedge(path)
        flags = {title: names for names, title in re.findall(r"--columns (\S+) for '(\w+)'", str(refusal.value))}
        assert len(flags) == 2 and "Blip" in flags
        for title, names in flags.items():
            assert is_the_wedge(path, truth, hints=Hints(columns=tuple(names.split(",")))) == (title != "Blip")
