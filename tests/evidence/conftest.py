import pytest

from support.made_up import Calibration


@pytest.fixture(scope="session")
def calibrations(tmp_path_factory):
    return {method: Calibration(tmp_path_factory.mktemp(method), method) for method in ("twin", "classic")}


@pytest.fixture
def twin(calibrations):
    return calibrations["twin"]
