"""`model fit --literal` with colours that were measured under black, on a printer of the source's own equations."""

import numpy as np

from inkd.models.colour.literal_recipe import literal_chart
from support.files.colour_charts import halftone, mean_error, write_ti3


def translucent(rgb, is_overprinted=False):
    """Eq. 3, with a black that lets the colours under it show."""
    black = 1 - rgb.max(axis=1, keepdims=True)
    inks = np.hstack([1 - rgb - black, np.ones_like(black) if is_overprinted else black])
    return halftone(inks, n=2.5, gain=0.0)


def test_measured_overprints_take_the_place_of_black(inkd, tmp_path):
    rgb, others = 1 - literal_chart(), np.random.default_rng(0).uniform(0, 1, (200, 3))
    # One colour and black. Where two colours overlap, the recipe has an error of its own.
    others = np.where(others > others.min(axis=1, keepdims=True), others.max(axis=1, keepdims=True), others)
    chart = write_ti3(tmp_path / "chart.ti3", "RGB", rgb, translucent(rgb))
    under = write_ti3(tmp_path / "under.ti3", "RGB", rgb, translucent(rgb, is_overprinted=True))
    test = write_ti3(tmp_path / "test.ti3", "RGB", others, translucent(others))
    errors, model = [], tmp_path / "a.model"
    for more in ([], ["--overprints", under]):
        status, _, remarks = inkd("model", "fit", chart, "--literal", *more, "-o", model)
        assert status == 0 and ("--overprints" in remarks) == (not more) and "top of its range" not in remarks
        assert inkd("model", "predict", model, test, "-o", tmp_path / "found.ti3")[0] == 0
        errors.append(mean_error(tmp_path / "found.ti3", test))
    assert errors[1] < 0.1 and errors[0] > 1, errors
    few = write_ti3(tmp_path / "few.ti3", "RGB", rgb[:20], translucent(rgb[:20]))
    assert (
        "under black, in --overprints" in inkd("model", "fit", chart, "--literal", "--overprints", few, "-o", model)[2]
    )


def test_an_n_at_the_top_of_its_range_is_remarked_on(inkd, tmp_path):
    rgb = 1 - literal_chart()
    black = 1 - rgb.max(axis=1, keepdims=True)
    chart = write_ti3(tmp_path / "chart.ti3", "RGB", rgb, halftone(np.hstack([1 - rgb - black, black]), gain=0.6))
    assert "n is at the top of its range" in inkd("model", "fit", chart, "--literal", "-o", tmp_path / "a.model")[2]
