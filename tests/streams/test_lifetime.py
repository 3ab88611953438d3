import math
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from incflow._streams.lifetime import Lifetime

NOON = 1_700_000_000


def due(window, times, until=None):
    return Lifetime(window).due(np.asarray(times), until, is_time=True)


@pytest.mark.parametrize(
    "window",
    [
        *["90min", "1.5h", "1h30min", " 1 hour 30 Minutes ", "5400s", "5.4e6ms", "0.0625D"],
        *[timedelta(minutes=90), pd.Timedelta("90min"), np.timedelta64(90, "m")],
    ],
    ids=str,
)
def test_a_duration_takes_the_unit_of_the_times(window):
    for unit in 1, 10**3, 10**6, 10**9:
        assert due(window, [NOON * unit + 1]).tolist() == [(NOON + 5400) * unit + 1]
    assert due(window, [7]).tolist() == [5407]
    for unit in "M", "D", "s", "ns":
        (moment,) = due(window, np.array(["2024-02"], f"M8[{unit}]"))
        assert moment == np.datetime64("2024-02-01T01:30")


@pytest.mark.parametrize("window", [2.5, "2.5", Fraction(5, 2), Decimal("2.5"), np.float32(2.5)])
def test_a_number_is_in_the_times_own_unit(window):
    assert due(window, [NOON * 1000]).tolist() == [NOON * 1000 + 2.5]
    assert due(window, [NOON * 10**9]).tolist() == [NOON * 10**9 + 3]


@given(st.integers(-(10**14), 10**14), st.integers(1, 10**14), st.integers(1, 9))
def test_decimal_times_add_up_as_written(time, window, places):
    scale = 10**places
    assert due(window / scale, [time / scale]).tolist() == [(time + window) / scale]


def test_an_edge_outlives_its_arrival_however_short_the_window():
    assert due(1e-30, [5.0])[0] > 5
    assert due("1ns", np.array([5], "M8[s]"))[0] > np.datetime64(5, "s")


def test_nothing_overflows():
    assert due(2**63, [5]).tolist() == [2**63 + 5]
    assert due(math.inf, [5]).tolist() == due(10**400, [5]).tolist() == [math.inf]
    assert np.isnat(due("100000w", np.array(["2024"], "M8[ns]"))).all()


def test_the_earlier_of_window_and_until_counts():
    big = NOON * 10**9 + 1
    assert due(5, [1, 2, big], np.array([3, 9, math.inf])).tolist() == [3, 7, big + 5]
    days, until = np.array([0, 0], "M8[D]"), np.array([1, "NaT"], "M8[D]")
    assert due(2, days, until).astype(int).tolist() == [1, 2]


def test_the_unit_of_a_pipe_is_kept_once_it_is_known():
    lifetime = Lifetime("1s")
    batches = [0], [NOON * 1000], [10**14]
    gaps = [lifetime.due(np.array(x), None, is_time=True)[0] - x[0] for x in batches]
    assert gaps == [1, 1000, 1000]


@pytest.mark.parametrize(
    ("window", "reason"),
    [
        *[(x, "positive") for x in (0, -1, "0d", "-2", math.nan, timedelta(0), "", "d", "3d4")],
        ("30m", "min"),
        ("1y", "365d"),
        (np.timedelta64(1, "M"), "no fixed length"),
        (True, "a number"),
        ([3], "a number"),
    ],
)
def test_a_bad_window_is_named(window, reason):
    with pytest.raises((TypeError, ValueError), match=f"^window is .*{reason}"):
        Lifetime(window)


@pytest.mark.parametrize("window", ["3d", 2.5])
def test_without_times_a_window_is_a_whole_number(window):
    with pytest.raises(ValueError, match="no times"):
        Lifetime(window).due(np.arange(3), None, is_time=False)
