"""Lints, format-checks and type-checks the page's scripts, but for those in older-scripts.txt and those of others."""

import subprocess
import sys
from pathlib import Path

_TOOLS = Path(".venv/scripts/node_modules/.bin")
_TSC_FLAGS = "--checkJs --strict --noEmit --skipLibCheck --pretty false --target es2022 --module es2022"


def _type_errors(scripts: list[str], older: tuple[str, ...]) -> list[str]:
    """tsc also judges each file that these import. An indented line belongs to the error above it."""
    done = subprocess.run([_TOOLS / "tsc", *_TSC_FLAGS.split(), *scripts], stdout=subprocess.PIPE, text=True)
    errors = [line for line in done.stdout.splitlines() if not line.startswith((*older, " "))]
    return ["tsc failed without a word"] if done.returncode and not done.stdout else errors


def _main() -> int:
    older = tuple(Path(".ci/older-scripts.txt").read_text().split())
    own = {path.as_posix() for path in Path("inkd").rglob("*.js") if path.parent.name != "vendor"}
    scripts = sorted(own - set(older))
    linted = subprocess.run([_TOOLS / "biome", "check", "--error-on-warnings", *sys.argv[1:], *scripts])
    for error in (errors := _type_errors(scripts, older)):
        print(error)
    return linted.returncode or len(errors) > 0


if __name__ == "__main__":
    sys.exit(_main())
