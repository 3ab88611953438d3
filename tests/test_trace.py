import datetime
import importlib.util
import io
import math
import pickle
import runpy
import sys
from decimal import Decimal
from pathlib import Path

import gmpy2
import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib import dates, pyplot
from matplotlib.figure import Figure

from incflow import Trace
from incflow._plot import MAX_STEPS, thinned
from incflow.trace import join_traces

DAYS = np.array(["2024-01-01", "2024-01-05", "2024-02-01"], "M8[ns]")


def rising(**changes):
    fields = {"first_edge": 10, "quantity": "maximum flow", "threshold": 3, "reached_at": 11}
    return Trace(np.array([0, 4, 9]), np.array([0, 5, 10]), **fields | changes)


def drawn(trace, **options):
    """The axes and their lines by label, after the picture has been rendered."""
    figure = Figure(figsize=(4, 2))
    ax = trace.plot(figure.add_subplot(), **options)
    figure.savefig(io.BytesIO(), format="raw", dpi=30)
    return ax, {line.get_label(): line.get_xydata() for line in ax.lines}


def test_the_table_suits_pandas_and_polars():
    table = rising(time=DAYS).table()
    assert pd.DataFrame(table).iloc[1].tolist() == [11, pd.Timestamp("2024-01-05"), 4, 5]
    assert pl.DataFrame(table).row(2) == (12, datetime.datetime(2024, 2, 1), 9, 10)


def test_repr():
    assert repr(rising()) == (
        "<Trace of maximum flow over 3 edges, ending in [9, 10], threshold reached at edge 11>"
    )


def test_a_trace_of_changes_lists_the_changed_edges():
    trace = rising(first_edge=0, reached_at=7, changed=np.array([7, 7, 2]))
    assert trace.edge.tolist() == trace.table()["edge"].tolist() == [7, 7, 2]
    assert "over 3 changes" in repr(trace)
    ax, lines = drawn(trace)
    assert ax.get_xlabel() == "change number"
    assert lines["reached at edge 7"].tolist() == [[1, 3]]


def test_a_released_pickle_opens():
    trace = pickle.loads((Path(__file__).parent / "fixtures" / "trace-1.pickle").read_bytes())
    table = {name: column.tolist() for name, column in trace.table().items()}
    assert table == {"edge": [0, 1, 2], "lower": [0, 2, 6], "upper": [0, 2, 6]}
    assert drawn(trace)[1]["reached at edge 2"].tolist() == [[2, 5]]


def test_a_pickle_with_changes_and_a_fall_opens():
    trace = pickle.loads((Path(__file__).parent / "fixtures" / "trace-2.pickle").read_bytes())
    assert (trace.edge.tolist(), trace.fell_at, trace.fell_time) == ([4, 1], 1, 40)


def test_joining_rounds_no_integer():
    whole, real = np.array([2**53 + 1]), np.array([0.5])
    joined = join_traces([Trace(whole, whole), Trace(real, real, 1)], None)
    assert joined.lower.tolist() == [2**53 + 1, 0.5]


def test_the_plot_shows_bounds_threshold_and_crossing():
    ax, lines = drawn(rising())
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("edge number", "maximum flow")
    assert set(lines["lower bound"][:, 1]) == {0, 4, 9}
    assert set(lines["upper bound"][:, 1]) == {0, 5, 10}
    assert set(lines["threshold 3"][:, 1]) == {3}
    assert lines["reached at edge 11"].tolist() == [[11, 3]]


@pytest.mark.parametrize(
    "time",
    [
        DAYS,
        [datetime.date(2024, 1, 1), datetime.date(2024, 1, 5), datetime.date(2024, 2, 1)],
        ["2024-01-01", "2024-01-05", "2024-02-01"],
        pd.Series(DAYS).dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo"),
        pl.Series(DAYS),
        DAYS.astype("M8[s]").astype(np.int64),
        DAYS.astype("M8[s]").astype(np.int64) * 1.0,
        DAYS.astype("M8[ns]").astype(np.int64),
    ],
    ids=["numpy", "date", "text", "zoned", "polars", "seconds", "float seconds", "nanoseconds"],
)
def test_dates_go_on_the_horizontal_axis(time):
    _, lines = drawn(rising(), time=time)
    assert lines["reached at edge 11 (2024-01-05)"].tolist() == [[dates.date2num(DAYS[1]), 3]]


@pytest.mark.parametrize(
    "time", [[1, 2.5, 7], np.array([1, 2.5, 7], object), pd.Series([1, 2.5, 7], dtype="Float64")]
)
def test_numbers_stay_numbers(time):
    assert drawn(rising(), time=time)[1]["reached at edge 11 (2.5)"].tolist() == [[2.5, 3]]


@pytest.mark.parametrize(
    ("time", "reason"),
    [([1, 2], "3 entries"), ([3, 2, 1], "ascending"), ([1, math.nan, 2], "missing")],
)
def test_bad_times_are_refused(time, reason):
    with pytest.raises(ValueError, match=reason):
        drawn(rising(), time=time)


def test_a_thinned_band_still_covers_every_bound():
    lower = np.cumsum(np.random.default_rng(0).normal(size=10 * MAX_STEPS))
    _, lines = drawn(Trace(lower, lower + 1))
    assert len(lines["lower bound"]) <= 2 * MAX_STEPS + 2
    step = np.searchsorted(lines["lower bound"][:, 0], np.arange(len(lower)), side="right") - 1
    assert (lines["lower bound"][step, 1] <= lower).all()
    assert (lines["upper bound"][step, 1] >= lower + 1).all()


@pytest.mark.parametrize(
    ("values", "shown", "scale"),
    [
        ([], set(), "linear"),
        ([7], {7}, "linear"),
        ([math.inf] * 2, set(), "linear"),
        ([math.inf, 1e3, 1], {1e3, 1}, "log"),
        ([1e308, 1.0, 1e-300], {308, 0, -300}, "linear"),
        ([gmpy2.inf(), gmpy2.mpfr("1e-900"), gmpy2.mpfr("1e-950")], {-900, -950}, "linear"),
        ([0, 2**70, 2**2000], {0, 2**70}, "linear"),
    ],
)
def test_extreme_bounds_are_drawn_where_they_can_be(values, shown, scale):
    ax, lines = drawn(Trace(np.array(values), np.array(values)))
    heights = lines.get("lower bound", np.empty((0, 2)))[:, 1]
    assert set(heights[~np.isnan(heights)]) == shown
    assert ax.get_yscale() == scale


@pytest.mark.parametrize("scale", [1.0, gmpy2.mpfr("1e-900")])
def test_a_lower_bound_of_zero_keeps_the_scale_logarithmic(scale):
    lower, upper = np.array([[1e5, 0], [1e6, 1]]) * scale
    ax, lines = drawn(Trace(lower, upper, threshold=10 * scale))
    (level,) = {"threshold 10", "threshold 1.0e-899", "threshold 1e-899"} & set(lines)
    heights = [*lines["upper bound"][[0, -1], 1], lines[level][0, 1]]
    top, bottom, threshold = ax.transData.transform([(0, y) for y in heights])[:, 1]
    assert (threshold - bottom) / (top - bottom) == pytest.approx(1 / 6)


def test_thinning_in_stages_loses_no_more_than_thinning_once():
    x = np.arange(40.0 * MAX_STEPS)
    kept, lower, upper = x[:0], x[:0], x[:0]
    for piece in np.split(x, 80):
        kept, lower, upper = (np.append(column, piece) for column in (kept, lower, upper))
        rows, lower, upper = thinned(kept, lower, upper)
        kept = kept[rows]
    _, least, most = thinned(x, x, x)
    assert len(kept) <= 2 * MAX_STEPS
    assert (upper - lower).max() <= (most - least).max() < len(x) / 1000


def test_a_fall_is_drawn_at_the_time_of_the_departure():
    trace = rising(time=np.array([10, 20, 30]), fell_at=10, fell_time=25)
    assert "lost as edge 10 left" in repr(trace)
    assert drawn(trace)[1]["lost as edge 10 left (25)"].tolist() == [[25, 3]]
    assert drawn(trace, time=[1, 2, 3])[1]["lost as edge 10 left (3)"].tolist() == [[3, 3]]


def test_a_decimal_threshold_is_drawn():
    assert set(drawn(rising(threshold=Decimal("0.80")))[1]["threshold 0.8"][:, 1]) == {0.8}


def test_thinning_keeps_the_end_of_an_infinite_stretch():
    bounds = np.append([math.inf] * 1003, np.linspace(2, 1, 10 * MAX_STEPS))
    ax, lines = drawn(Trace(bounds, bounds))
    assert "infinite" in ax.get_legend_handles_labels()[1]
    assert lines["upper bound"][~np.isnan(lines["upper bound"][:, 1])][0].tolist() == [1003, 2]


def test_the_example_draws_the_picture_of_the_readme(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["plot_bounds.py", tmp_path / "bounds.png"])
    pyplot.switch_backend("agg")
    example = runpy.run_path(Path(__file__).parents[1] / "examples" / "plot_bounds.py")
    pyplot.close()
    assert example["trace"].reached_at is not None
    assert pyplot.imread(tmp_path / "bounds.png").shape == (546, 1040, 4)


def test_missing_matplotlib_is_explained(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        rising().plot()
