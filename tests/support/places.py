from pathlib import Path

TESTS = Path(__file__).parents[1]
PROJECT, STORED = TESTS.parent, TESTS / "stored"
