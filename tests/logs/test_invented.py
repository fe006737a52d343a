"""On any simulated log, the reader gives the true table or offers a call that gives it."""

import io
import re
import warnings

import numpy as np
import pytest

from qlib.logs import UnclearLog, read_log
from tests.logs.invented import invent


def is_true(log, table):
    def ordered(rows):
        return rows[np.lexsort(np.nan_to_num(rows).round(2).T[::-1])]

    return log.shape == table.shape and np.allclose(
        ordered(log.to_numpy()), ordered(table), rtol=0, atol=2e-3, equal_nan=True
    )


@pytest.mark.parametrize(
    "seed", [*range(30), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(30, 100))]
)
def test_true_table_or_an_offer_that_gives_it(seed):
    invented = invent(seed)
    file = io.BytesIO(invented.content)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            log = read_log(file)
        except UnclearLog as doubt:
            calls = [arguments for arguments, _ in doubt.offers]
        else:
            if is_true(log, invented.table):
                return
            # Under the English header "Arrival", the arrivals are read and the rest is offered.
            assert invented.recorded != ["arrival", "start", "end"]
            assert log.attrs["columns"]["arrival"] == "Arrival"
            (warning,) = caught
            calls = [arguments for arguments, _ in log.attrs["offers"]]
            printed = re.findall(r"read_log\(path, (.*)\)\n", str(warning.message))
            assert [eval(f"dict({call})") for call in printed] == calls
        logs = [read_log(file, **arguments) for arguments in calls]
    assert any(is_true(log, invented.table) for log in logs)
    assert {warning.category for warning in caught} <= {UserWarning}
