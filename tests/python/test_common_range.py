"""`sizes="common"` gives the program's range from files, from a cluster and from arrays."""

import fuzzyfd as package
import numpy as np
from samples import outcomes, save

SIDES = (12, 200, 400, 512)


def test_files_and_a_cluster(fuzzyfd, tmp_path, brick, client):
    paths = [save(tmp_path / f"{side}.png", brick[:side, :side]) for side in SIDES]
    expected = fuzzyfd.records("measure", *paths, "-m", "fuzzy,box,dbc", "--sizes", "common")
    for cluster in (None, client):
        rows = package.measure_files(paths, "fuzzy,box,dbc", sizes="common", client=cluster)
        assert outcomes(rows) == outcomes(expected)


def test_the_objects_of_an_array(fuzzyfd, tmp_path, brick):
    labels = np.zeros(brick.shape, np.uint8)
    labels[:12, :12], labels[20:220, :200], labels[:, 250:] = 1, 2, 3
    save(tmp_path / "a.png", brick)
    save(tmp_path / "labels.png", labels)
    expected = fuzzyfd.records(
        "measure", "a.png", "--labels", "labels.png", "-m", "box", "--sizes", "common"
    )
    results = package.measure(brick, "box", labels=labels, sizes="common")
    assert outcomes(results) == outcomes(expected)
    assert [result.fit_max for result in results] == [None, 16, 16]
