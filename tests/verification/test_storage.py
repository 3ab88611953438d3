import dataclasses
import datetime
import hashlib
import json
import math
import os
import pickle
import uuid
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import gmpy2
import numpy as np
import pytest

from incflow import Certificate, CertificateError, verify
from incflow._base.files import atomic_write
from incflow.verification import storage
from tests.verification import samples

FIXTURES = Path(__file__).parents[1] / "fixtures"
LABELS = [
    *(0, -7, 10**30, 2.5, math.inf, 1j, True, None, Fraction(1, 3), Decimal("1.10")),
    *("0", "", "NAN", "Zürich\n\ud800", b"\xff", (), (1, ("a", 2.5)), frozenset({1, (2,)})),
    *(datetime.date(2020, 1, 2), datetime.datetime(2020, 1, 2, 3, tzinfo=datetime.UTC)),
    *(uuid.UUID(int=5), np.datetime64("2021-03-04T05:06:07.000000008")),
]


@pytest.fixture
def file(tmp_path):
    return tmp_path / "proof"


def reloaded(certificate, file):
    certificate.save(file)
    return Certificate.load(file)


def assert_same(first, second):
    assert type(first) is type(second)
    for field in dataclasses.fields(first):
        a, b = getattr(first, field.name), getattr(second, field.name)
        np.testing.assert_array_equal(a, b, strict=True)


@pytest.mark.parametrize("make", samples.ALL)
def test_round_trip_writes_exactly_the_path(make, file):
    assert_same(reloaded(make(), file), make())
    assert os.listdir(file.parent) == ["proof"]


@pytest.mark.parametrize("make", samples.FORMAT_1)
def test_format_1_stays_readable(make):
    certificate = Certificate.load(FIXTURES / f"{make.__name__}_v1.certificate")
    assert_same(certificate, make())
    assert verify(certificate) == verify(make())


@pytest.mark.parametrize("make", [samples.one_way, samples.resistance, samples.large_demand])
def test_format_2_stays_readable(make):
    certificate = Certificate.load(FIXTURES / f"{make.__name__}_v2.certificate")
    assert_same(certificate, make())
    assert verify(certificate) == verify(make())


@pytest.mark.parametrize("make", [samples.narrow_vertex, samples.region])
def test_format_3_stays_readable(make):
    certificate = Certificate.load(FIXTURES / f"{make.__name__}_v3.certificate")
    assert_same(certificate, make())
    assert verify(certificate) == verify(make())


def test_format_3_is_written_only_where_it_is_needed(file):
    samples.one_way().save(file)
    assert file.read_bytes() == (FIXTURES / "one_way_v2.certificate").read_bytes()
    samples.region().save(file)
    assert file.read_bytes().startswith(b"incflow certificate 3\n")


def test_pickled_certificates_of_the_release_lack_the_later_fields():
    certificates = pickle.loads((FIXTURES / "certificates-1.pickle").read_bytes())
    for certificate, make in zip(certificates, samples.FORMAT_1, strict=True):
        assert not {"reverse", "rounded_demand"} & set(vars(certificate))
        assert_same(dataclasses.replace(certificate), make())
        assert verify(certificate) == verify(make())


def test_the_released_import_path_saves_and_loads(file):
    storage.save(samples.max_flow(), file)
    assert storage.kind_of(storage.load(file)) == "maxflow"


@pytest.mark.parametrize(
    "amounts",
    [
        [Fraction(1, 3), 2, math.inf, -math.inf],
        [Fraction(1, 3), Fraction(2**63, 7)],
        [Fraction(1, 3), 0.1, Decimal("0.10")],
    ],
)
def test_rational_columns_are_kept_exactly(file, amounts):
    certificate = samples.max_flow(flow=np.array(amounts, object))
    assert reloaded(certificate, file).flow.tolist() == amounts


@pytest.mark.parametrize(
    ("old", "new"), [(b"[4,2]", b"[2,4]"), (np.array([7, 10], "<i8").tobytes(), bytes(16))]
)
def test_a_ratio_has_two_parts_that_are_not_both_zero(file, old, new):
    samples.one_way().save(file)
    body = file.read_bytes()[:-32].replace(old, new, 1)
    file.write_bytes(body + hashlib.sha256(body).digest())
    with pytest.raises(CertificateError, match="numerator and a denominator"):
        Certificate.load(file)


def test_labels_keep_their_values_and_types(file):
    labels = reloaded(samples.max_flow(labels=LABELS), file).labels
    assert [(type(x), x) for x in labels] == [(type(x), x) for x in LABELS]


def test_other_labels_become_distinct_text(file):
    class Station:
        def __repr__(self):
            return "Station"

    certificate = reloaded(samples.max_flow(labels=[Station(), (Station(),), Station()]), file)
    assert certificate.labels == ["Station #0", "(Station,) #1", "Station #2"]
    assert verify(certificate) == (6, 6)


def test_numbers_are_kept_exactly(file):
    tiny = gmpy2.context(precision=200).pow(gmpy2.mpfr(3), -5000)
    for claim in tiny, gmpy2.inf(), gmpy2.mpfr(0), 2**64 + 1, -math.inf, 0.1:
        assert reloaded(samples.pnorm(lower=claim), file).lower == claim
    mixed = np.array([2**53 + 1, 2.0, 4, math.inf], object)
    assert reloaded(samples.max_flow(capacity=mixed), file).capacity.tolist() == mixed.tolist()


def test_every_changed_byte_and_every_truncation_is_noticed(file):
    samples.max_flow().save(file)
    content = file.read_bytes()
    for at in range(len(content)):
        for damaged in content[:at], content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]:
            file.write_bytes(damaged)
            with pytest.raises(CertificateError):
                Certificate.load(file)


def test_a_pickle_is_no_certificate(file):
    file.write_bytes(pickle.dumps(samples.max_flow()))
    with pytest.raises(CertificateError, match="not an incflow certificate"):
        Certificate.load(file)


@pytest.mark.parametrize(
    ("encoding", "newline"), [("latin-1", "\r\n"), ("utf-8-sig", "\n"), ("utf-16", "\n")]
)
def test_a_copy_made_as_text_is_explained(file, encoding, newline):
    samples.max_flow().save(file)
    file.write_text(file.read_bytes().decode("latin-1"), encoding, newline=newline)
    with pytest.raises(CertificateError, match="Copy it as binary"):
        Certificate.load(file)


def test_a_later_format_is_named(file):
    file.write_bytes(b"incflow certificate 4\n")
    with pytest.raises(CertificateError, match="format 4"):
        Certificate.load(file)


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        (b'"pnorm"', b'"other"', "other"),
        (b'"u","<i4",[3]', b'"u","<i4",[1000000000000]', "longer than the file"),
        (b'"u","<i4",[3]', b'"u","<i4",[-3]', "shape"),
        (b'"u","<i4",[3]', b'"u","<i4",[2]', "follow the last array"),
        (b'"u","<i4"', b'"u","|O"', "unknown type"),
        (b'"u",', b'"x",', "'x'"),
        (b'"s"', b'{"class":"s"}', "class"),
        (b'"s"', b"[" * 10**5 + b"]" * 10**5, "Recursion"),
        (b'"s"', json.dumps({"int": "f" * 10**6}).encode(), "bits"),
        (b'"s"', b'{"mpfr":[1,1000000000000000]}', "out of range"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_header_with_a_true_checksum_is_not_trusted(file, old, new, reason):
    samples.pnorm().save(file)
    body = file.read_bytes()[:-32].replace(old, new, 1)
    file.write_bytes(body + hashlib.sha256(body).digest())
    with pytest.raises(CertificateError, match=reason):
        Certificate.load(file)


def test_a_failed_write_leaves_the_old_file(file):
    def interrupted():
        with atomic_write(file) as stream:
            stream.write(b"new")
            raise KeyboardInterrupt

    file.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert file.read_bytes() == b"old"
    assert os.listdir(file.parent) == ["proof"]


def test_a_write_follows_links_and_keeps_permissions(file):
    file.touch(0o600)
    link = file.with_name("link")
    link.symlink_to(file)
    samples.max_flow().save(link)
    assert link.is_symlink()
    assert file.stat().st_mode & 0o777 == 0o600
    assert verify(Certificate.load(file)) == (6, 6)


def test_a_missing_folder_is_reported_by_the_users_path(file):
    with pytest.raises(FileNotFoundError, match="proof/inside"):
        samples.max_flow().save(file / "inside")
