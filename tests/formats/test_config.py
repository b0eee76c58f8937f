import pytest

from inkd.config import load_config
from inkd.errors import InputError
from inkd.inks import Ink
from support.places import PROJECT
from support.trials import write_config


def profile(folder, **settings):
    return load_config(write_config(folder, **settings)).profile(settings.get("name", "rag"))


@pytest.mark.parametrize("path", sorted((PROJECT / "config").glob("*.toml")), ids=lambda p: p.name)
def test_the_examples_load(path):
    assert load_config(path).profile_names


def test_defaults_and_relative_paths(tmp_path):
    rag = profile(tmp_path, driver="folder")
    assert (rag.drying, rag.total_ink, rag.max_sheets, rag.tone) == (3600, 1.2, 8, "paper")
    assert (rag.tolerance.lightness, rag.tolerance.tone) == (1, 1)
    assert rag.printer.context.path(rag.printer.options.outbox) == tmp_path / "outbox"
    assert rag.printer.context.state_dir == tmp_path / "state"


def test_gcvt_leaves_matte_black_off_glossy_paper_and_toner_out_on_request(tmp_path):
    assert list(profile(tmp_path, paper="glossy").inks_used) == ["C", "M", "LC", "LM", "LK", "LLK"]
    assert "LLK" not in profile(tmp_path, tone="none").inks_used


@pytest.mark.parametrize(
    ("model", "channels"),
    [(3000, 4), ("R3000", 8), ("Epson Stylus Photo 1430", 6), ("SC-P900", 10), ("Quad7900", 10), ("2200", 7)],
)
def test_models_by_the_names_people_use(tmp_path, model, channels):
    assert len(profile(tmp_path, printer={"model": model}, inks={"K": "black"}).channels) == channels


@pytest.mark.parametrize(("text", "seconds"), [("0s", 0), ("90m", 5400), ("1d", 86400), ("1h 30m", 5400)])
def test_durations(tmp_path, text, seconds):
    assert profile(tmp_path, drying=text).drying == seconds


@pytest.mark.parametrize("dilution", [30, 0.3])
def test_described_inks(tmp_path, dilution):
    inks = profile(tmp_path, inks={"K": "matte black", "c": {"kind": "PK", "dilution": dilution}}).inks
    assert inks == {"K": Ink("matte-black"), "C": Ink("photo-black", 0.3)}


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"dryin": "1h"}, r"profiles.rag.dryin: unknown key. Did you mean 'drying'\?"),
        ({"tolerance": {"lightnes": 1}}, r"tolerance.lightnes: unknown key. Did you mean 'lightness'\?"),
        ({"driver": "folder", "printer": {"outbx": "o"}}, r"printers.p.outbx: unknown key. Did you mean 'outbox'\?"),
        ({"instrument": {"layuot": "i1"}}, r"instruments.i.layuot: unknown key. Did you mean 'layout'\?"),
        ({"printer": {"faults": [{"kind": "colour_managed", "sheet": [1]}]}}, r"Did you mean 'sheets'\?"),
        ({"driver": "foldr"}, r"Did you mean 'folder'\?"),
        ({"printer": {"model": "R2881"}}, r"Did you mean 'R2880'\?"),
        ({"printer": {"model": "1430"}}, "inks: the printer has no channel LK, LLK"),
        ({"inks": "gctv"}, r"Did you mean 'gcvt'\?"),
        ({"inks": {"K": {"kind": "black", "dilutoin": 5}}}, r"inks.K.dilutoin: .* 'dilution'\?"),
        ({"inks": {"K": "matte-black"}, "paper": "glossy"}, "no black or grey ink for glossy paper"),
        ({"inks": {c: {"kind": "pk", "dilution": d} for c, d in (("K", 100), ("C", 0.5))}}, "mixes fractions"),
        ({"inks": "seven-grey", "tone": 1}, "tone: aims at a b\\*, but the inks hold no toner"),
        ({"drying": 60}, "drying: write a number and a unit"),
        ({"tone": True}, "tone: write"),
        ({"paper": "lustre"}, "paper: should be 'matte' or 'glossy', not 'lustre'"),
        ({"total_ink": 1.2}, "total_ink: should be greater than or equal to 10"),
        ({"ink_limit": {"PK": 60}}, "ink_limit.PK: no ink is in that channel"),
        ({"page": "A5"}, "page: unknown page size"),
    ],
    ids=lambda _: "",
)
def test_mistakes_name_the_file_the_key_and_the_remedy(tmp_path, settings, complaint):
    with pytest.raises(InputError, match=rf"inkd\.toml: .*{complaint}"):
        profile(tmp_path, **settings)


def test_broken_toml_names_the_line(tmp_path):
    (path := tmp_path / "inkd.toml").write_text('state_dir = "a"\npaper = matte\n')
    with pytest.raises(InputError, match="line 2"):
        load_config(path)


def test_a_file_from_notepad(tmp_path):
    path = write_config(tmp_path)
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode("utf-16"))
    assert list(load_config(path).profile_names) == ["rag"]


def test_any_name_gives_a_safe_and_distinct_file_name(tmp_path):
    slugs = [profile(tmp_path, name=name).slug for name in ("rag", "Rag", "../../rag", "r" * 80, "写真")]
    assert len(set(slugs)) == 5
    assert all(slug.replace("-", "").isalnum() and slug.isascii() and len(slug) <= 30 for slug in slugs)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ({"paper": "Matte", "inks": "GCVT", "target": "Linear", "tone": "Paper", "method": "Twin"}, {}),
        ({"instrument": {"layout": "ColorMunki", "driver": "Virtual"}, "ink_limit": "Auto", "black_point": "AUTO"}, {}),
        ({"inks": "Seven Gray", "paper": "GLOSSY"}, {"inks": "seven-grey", "paper": "glossy"}),
        ({"tone": "Warm", "target": {"Gamma": 1.2}}, {"tone": "warm", "target": {"gamma": 1.2}}),
        ({"curve": {"grays": ["k", "lk"], "shape": "Gauss"}}, {"curve": {"greys": ["K", "LK"], "shape": "gauss"}}),
        ({"ink_limit": {"lk": 60}}, {"ink_limit": {"LK": 60}}),
        ({"drying": "1 hour", "page": "a4"}, {}),
        ({"drying": "30 mins", "page": "US Letter"}, {"drying": "30m", "page": "Letter"}),
        ({"drying": "7 days", "page": "13 x 19"}, {"drying": "7d", "page": "13x19"}),
        ({"drying": "24H", "page": '13" × 19"'}, {"drying": "1d", "page": "13x19"}),
        ({"drying": "1 Hr and 30 Minutes", "page": "8.5 x 11 in"}, {"drying": "90m", "page": "Letter"}),
    ],
    ids=str,
)
def test_values_as_people_type_them(tmp_path, typed, meant):
    assert profile(tmp_path, **typed) == profile(tmp_path, **meant)


@pytest.mark.parametrize("text", ["1 month", "2 mo", "5 ms", "1 hourly"])
def test_a_unit_is_not_guessed_from_its_first_letter(tmp_path, text):
    with pytest.raises(InputError, match="drying: write a number and a unit"):
        profile(tmp_path, drying=text)


ROOM = '[printers.p]\ndriver = "folder"\nmodel = "R2880"\n%s\n[instruments.i]\ndriver = "folder"\n[%s]\n%s\n'
DEVICES = 'printer = "p"\ninstrument = "i"\n'


@pytest.mark.parametrize(
    ("text", "complaint", "wrong", "right"),
    [
        (ROOM % ("", "profiles.rag", DEVICES + "negative = True"), "line 10: write true, in small", "True", "true"),
        (ROOM % ("", "profiles.Photo Rag", DEVICES), 'Write [profiles."Photo Rag"]', "Photo Rag", '"Photo Rag"'),
        (ROOM % ("", "profiles.Bütten", DEVICES), 'Write [profiles."Bütten"]', "Bütten", '"Bütten"'),
        (ROOM % ("", "profiles.rag.308", DEVICES), 'Write [profiles."rag.308"]', "rag.308", '"rag.308"'),
        (
            ROOM % (r'outbox = "D:\temp\new"', "profiles.rag", DEVICES),
            "single quotes",
            r'"D:\temp\new"',
            r"'D:\temp\new'",
        ),
        (ROOM % (r'outbox = "C:\Users"', "profiles.rag", DEVICES), "single quotes", r'"C:\Users"', r"'C:\Users'"),
        (ROOM % ("", "profiles.rag", DEVICES + "paper = “matte”"), "curly", "“matte”", '"matte"'),
        (ROOM % ("", "profiles.rag", DEVICES + "drying = 1h"), "needs straight quotes", "1h", '"1h"'),
        (ROOM % ("", "profiles.rag", DEVICES + "total_ink = 120%"), "percent sign", "120%", "120"),
        (ROOM % ("", "profiles.rag", DEVICES + "tone = 1,5"), "decimal point", "1,5", "1.5"),
        (
            ROOM.replace('"folder"\nmodel', '"qtr"\nmodel') % ('queue = "Quad 3880"', "profiles.rag", DEVICES),
            "has no spaces",
            "Quad 3880",
            "Quad3880",
        ),
    ],
    ids=lambda _: "",
)
def test_the_real_cause_is_named_and_its_remedy_works(tmp_path, text, complaint, wrong, right):
    (path := tmp_path / "inkd.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as refusal:
        load_config(path)
    assert complaint in str(refusal.value)
    path.write_text(text.replace(wrong, right), encoding="utf-8")
    assert load_config(path).profile_names
