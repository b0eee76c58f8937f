"""What every HTML page is made with."""

import base64
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from inkd import __version__

_TEMPLATES = Environment(loader=PackageLoader("inkd.report", "."), autoescape=True, undefined=StrictUndefined)


def fill(template: str, facts: dict[str, Any]) -> str:
    return _TEMPLATES.get_template(template).render(facts, version=__version__)


def embedded(content: bytes, kind: str = "svg+xml") -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
