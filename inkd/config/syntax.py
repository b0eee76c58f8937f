"""The real causes behind TOML's complaints, and behind tables that it reads otherwise than was meant."""

import json
import re
import tomllib
from collections.abc import Mapping

from inkd.config.validation import BadKeyError

# Every printer, instrument and profile has one of these.
_TELLING_KEYS = {"driver", "printer", "instrument"}
_QUOTED_AT_MOST = 60


def explained_syntax(text: str, error: tomllib.TOMLDecodeError) -> str:
    place, lines = re.search(r"at line (\d+)", str(error)), text.split("\n")
    number = int(place[1]) if place else len(text.rstrip().split("\n"))
    if cause := _cause(lines[number - 1].strip()):
        return f"not valid TOML, line {number}: {cause}."
    return f"not valid TOML: {error}. Text needs straight quotes, and Windows paths single ones."


def _cause(line: str) -> str:
    """It repeats no value but a few fixed words, since any other may be a secret."""
    if heading := re.fullmatch(r"\[\s*(\w+)\.([^\]\"']+?)\s*\]\s*(#.*)?", line):
        section, name = heading[1], heading[2][:_QUOTED_AT_MOST]
        if not re.fullmatch(r"[A-Za-z0-9_.-]+", name):
            return f"a name with spaces, accents or signs needs quotes. Write [{section}.{_quoted(name)}]"
    outside_text = re.sub(r"\"[^\"]*\"|'[^']*'|#.*", '""', line)
    if re.search("[“”„‘’]", outside_text):
        return 'these quotes are curly. Type straight ones, and turn off "smart quotes" in the editor'
    truth = re.search(r"=\s*(true|false|yes|no|on|off)\s*($|[,}\"])", outside_text, re.IGNORECASE)
    if truth and truth[1] not in ("true", "false"):
        word = "true" if truth[1].lower() in ("true", "yes", "on") else "false"
        return f"write {word}, in small letters, instead of {truth[1]}"
    if re.search(r'"[^"]*\\', line):
        return "between double quotes a backslash has a meaning of its own. Write the path between single quotes"
    if re.search(r"=\s*\d+,\d+\s*(\"\")?$", outside_text):
        return "write a decimal point instead of a comma"
    if re.search(r"=\s*[\d.]+\s*%", outside_text):
        return "leave out the percent sign"
    if re.search(r"=\s*(?!true\b|false\b)[\d. ]*[^\W\d]", outside_text):
        return "text needs straight quotes around it"
    return ""


def refuse_dotted_names(section: str, tables: Mapping[str, object]) -> None:
    """TOML takes [profiles.rag.308] for a table "308" inside a profile "rag"."""
    for name, table in tables.items():
        if parts := _nested_name(table):
            dotted = ".".join([name, *parts])
            problem = f"a dot in a name begins another table. Write [{section}.{_quoted(dotted)}]"
            raise BadKeyError(f"{section}.{dotted}", problem)


def _nested_name(table: object) -> list[str]:
    for key, inner in table.items() if isinstance(table, dict) else ():
        if isinstance(inner, dict) and key not in ("options", "printer_options"):
            if _TELLING_KEYS & inner.keys():
                return [key]
            if deeper := _nested_name(inner):
                return [key, *deeper]
    return []


def _quoted(name: str) -> str:
    return json.dumps(name, ensure_ascii=False)
