"""Printers and instruments, found by inkd through entry points."""

import inkd  # noqa: F401  It keeps the former paths of this package importable too.
