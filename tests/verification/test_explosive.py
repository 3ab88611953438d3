"""Small files that ask for a great deal of work. They are checked under caps on resources."""

import hashlib
import json
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy as np
import pytest

from tests.verification import samples

CHECK = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
from incflow import Certificate, CertificateError, verify
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
for path in sys.argv[1:]:
    try:
        print("proved", *verify(Certificate.load(path)), flush=True)
    except CertificateError as error:
        print("rejected", error, flush=True)
"""
HUGE, TINY = gmpy2.mpfr(2) ** (2**30 - 2), gmpy2.mpfr(2) ** (2 - 2**30)
WIDE = np.array([5e-324, 1.7e308, 1.0])
SAME_HASH = [i * sys.hash_info.modulus for i in range(10**5)]
UNRELATED = np.array([Fraction(1, 2**40 + i) for i in range(20_000)])
PARALLEL = {"u": np.zeros(len(UNRELATED), int), "v": np.full(len(UNRELATED), 2)}
NO_CLAIM = {"lower": -np.inf, "upper": np.inf}

CERTIFICATES = {
    "p": (samples.pnorm(p=1e300), "rejected p = 1e+300 is not between"),
    "p an integer": (samples.pnorm(p=2**60000), "rejected p has more than 4096 bits"),
    "exponent": (samples.pnorm(potential_exponent=10**18), "rejected potential_exponent"),
    "greatest exponent": (samples.pnorm(potential_exponent=2**30), "rejected the lower bound"),
    "least exponent": (samples.pnorm(potential_exponent=-(2**30)), "rejected the lower bound"),
    "greatest p": (samples.pnorm(p=2**20 - 0.5), "rejected the upper bound"),
    "all at once": (
        samples.pnorm(
            p=2**20 - 0.5,
            g=WIDE,
            r=WIDE,
            w=WIDE,
            potentials=WIDE,
            potential_exponent=2**30,
            **NO_CLAIM,
        ),
        "proved",
    ),
    "huge claim": (samples.max_flow(lower=HUGE), "rejected the lower bound"),
    "tiny claim": (samples.max_flow(upper=TINY), "rejected the upper bound"),
    "loose claims": (samples.max_flow(lower=TINY, upper=HUGE), "proved 6 6"),
    "huge resistance": (samples.resistance(lower=HUGE), "rejected the lower bound"),
    "wide potentials": (samples.resistance(potentials=WIDE, **NO_CLAIM), "proved"),
    "long capacity": (samples.max_flow(capacity=[2**60000] * 4), "more than 4096 bits"),
    "long decimal": (samples.max_flow(reverse=[Decimal("1e-999999999")] * 4), "4096 bits"),
    "decimal claim": (samples.max_flow(upper=Decimal("1e999999999")), "4096 bits"),
    "unrelated capacities": (
        samples.max_flow(**PARALLEL, capacity=UNRELATED, flow=PARALLEL["u"], **NO_CLAIM),
        "proved",
    ),
    "unrelated flows": (
        samples.max_flow(**PARALLEL, capacity=UNRELATED, flow=UNRELATED),
        "common denominator",
    ),
    "far vertex": (samples.max_flow(sinks=np.array([10**18])), "not in range(3)"),
    "colliding labels": (
        samples.max_flow(labels=SAME_HASH, cut=np.arange(10**5) < 2),
        "have the same hash",
    ),
}
# Each takes the place of a label in the file.
VALUES = {
    "power of ten": ({"fraction": [{"decimal": "1e999999999"}, 1]}, "malformed"),
    "fraction as text": ({"fraction": ["1e999999999"]}, "malformed"),
    "far decimal": ({"decimal": "1e999999999999"}, "proved 6 6"),
    "bytes by count": ({"bytes": 10**12}, "malformed"),
    "mantissa": ({"mpfr": [{"decimal": "1e999999999"}, 0]}, "malformed"),
    "colliding items": ({"frozenset": SAME_HASH}, "have the same hash"),
}


@pytest.fixture(scope="module")
def verdicts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("explosive")
    for name, (certificate, _) in CERTIFICATES.items():
        certificate.save(folder / name)
    samples.max_flow().save(folder / "sound")
    for name, (value, _) in VALUES.items():
        body = (folder / "sound").read_bytes()[:-32].replace(b'"a"', json.dumps(value).encode(), 1)
        (folder / name).write_bytes(body + hashlib.sha256(body).digest())
    names = [*CERTIFICATES, *VALUES]
    command = [sys.executable, "-c", CHECK, *(folder / name for name in names)]
    return dict(zip(names, subprocess.check_output(command, text=True).splitlines(), strict=True))


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")
@pytest.mark.parametrize("name", CERTIFICATES | VALUES)
def test_a_verdict_comes_within_the_caps(verdicts, name):
    assert (CERTIFICATES | VALUES)[name][1] in verdicts[name]
