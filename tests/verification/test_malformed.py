"""Whatever is put in a field, `verify` proves true bounds or raises CertificateError."""

import dataclasses
import math
import subprocess
import sys
from decimal import Decimal

import gmpy2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from incflow import Certificate, CertificateError, verify
from tests.verification import samples

FIELDS = [(make, f.name) for make in samples.ALL for f in dataclasses.fields(make())]
NONSENSE = [
    None,
    "abc",
    math.nan,
    gmpy2.nan(),
    Decimal("NaN"),
    1j,
    True,
    object(),
    {},
    10**5000,
    range(10**30),
    np.array(1.0),
    np.zeros((3, 3)),
    [[0], [0, 1], []],
    np.broadcast_to(0, 10**12),
]


def damaged(column):
    yield np.append(column, column[:1] if len(column) else [-1])
    if len(column):
        yield np.full(len(column), math.nan)
        yield np.full(len(column), None)
        yield np.full(len(column), 10**5000)
        yield np.array(column).astype(str)
        yield np.array(column).astype(complex)
        yield np.zeros(len(column), "m8[s]")
        yield np.array(column)[:, None]


@pytest.mark.parametrize(("make", "name"), FIELDS)
def test_nonsense_in_any_field_is_rejected(make, name):
    original = getattr(make(), name)
    is_optional = getattr(type(make()), name, 0) is None
    values = [x for x in NONSENSE if x is not None or not is_optional]
    if name == "rounded_demand":
        values = [x for x in values if x is not True]
    if name == "labels":
        values += [["s", "a"], ["s", "s", "t"], ["s", [], "t"]]
    elif isinstance(original, np.ndarray):
        values += list(damaged(original))[name in ("sources", "sinks", "cut_vertices") :]
    for value in values:
        with pytest.raises(CertificateError):
            verify(make(**{name: value}))


@pytest.mark.parametrize("make", samples.ALL)
@pytest.mark.parametrize("end", [-1, 3, 2**32, 0.0])
def test_an_end_must_be_a_vertex(make, end):
    with pytest.raises(CertificateError, match=r"^u"):
        verify(make(u=np.array([end, *make().u[1:].tolist()])))


@pytest.mark.parametrize("thing", [None, "proof", Certificate])
def test_only_certificates_are_verified(thing):
    with pytest.raises(CertificateError, match="expected a certificate"):
        verify(thing)


def test_a_mask_hides_nothing():
    with pytest.raises(CertificateError, match="exceeds"):
        verify(samples.max_flow(flow=np.ma.array([2, 2, -5, 0], mask=[0, 0, 1, 0])))


@settings(max_examples=200)
@given(st.sampled_from(FIELDS), st.data())
def test_any_array_gives_bounds_within_the_claims_or_a_reason(field, data):
    make, name = field
    value = data.draw(arrays.arrays(arrays.scalar_dtypes(), np.shape(getattr(make(), name))))
    certificate = make(**{name: value[()]})
    try:
        lower, upper = verify(certificate)
    except CertificateError as error:
        reason = str(error)
        assert len(reason.split()) > 2
    else:
        assert certificate.lower <= lower <= upper <= certificate.upper


def test_the_verifier_uses_no_solver_code():
    import incflow.verification

    script = (
        "import sys, types\n"
        "package = sys.modules['incflow'] = types.ModuleType('incflow')\n"
        f"package.__path__ = {list(incflow.__path__)!r}\n"
        "import incflow.verification\n"
        "print(*{name.split('.')[1] for name in sys.modules if name.startswith('incflow.')})"
    )
    used = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert set(used) == {"verification", "certificate", "errors", "_base"}
