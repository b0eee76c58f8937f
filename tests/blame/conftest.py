import pytest


@pytest.fixture
def studio(studio):
    """Nothing is checked unless the test says so."""
    return studio.edit(drift_check=None)


@pytest.fixture
def seven_inks(studio):
    """Two papers, with the inks and the printer of the manual's examples."""
    studio.model = "R2880"
    return studio.calibrated(inks="gcvt")
