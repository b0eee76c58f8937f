import tarfile
from pathlib import Path

TESTS = Path(__file__).parents[1]
PROJECT, STORED = TESTS.parent, TESTS / "stored"
# How to unpack an archive. Python has had this filter since 3.11.4, and Debian 12 has 3.11.2.
AS_DATA = {"filter": "data"} if hasattr(tarfile, "data_filter") else {}
