"""Each input is read in a process whose memory and processor time are capped."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")

CAPPED = r"""
import bz2, gzip, io, itertools, lzma, resource
import incflow
from tests.io.reading import Pipe, rows
from tests.io.test_packed import zipped

mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (mapped + 600 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (120, 120))

def endless(piece, first=()):
    return Pipe(itertools.chain(first, itertools.repeat(piece)))

for line in open(0):
    source = eval(line)
    try:
        edges = incflow.read_edges(io.BytesIO(source) if isinstance(source, bytes) else source)
        print(rows(edges), incflow.max_flow(edges, edges.u[0], edges.v[0]).value)
    except ValueError as error:
        print(error)
"""
MATRIX = "%%MatrixMarket matrix "
CASES = {
    r"b'p max 1000000000000 1\na 1 2 3\n'": "claims 1000000000000 vertices",
    r"b'p max 2 1000000000000\na 1 2 3\n'": "claims 1000000000000 arcs",
    r"b'p max 2 700000000\na 1 2 3\n'": "only 1 follow",
    r"b'p max ' + b'9' * 10**6 + b' 1\n'": "the limit is",
    rf"b'{MATRIX}coordinate real general\n1000000000000 1000000000000 1\n'": "the limit is",
    rf"b'{MATRIX}array real general\n1000000 1000000\n'": "claims 1000000000000 entries",
    rf"b'{MATRIX}array real general\n20000 20000\n1\n'": "only 1 follow",
    rf"b'{MATRIX}coordinate real symmetric\n700000000 700000000 1\n700000000 1 2\n'": "1, 2)] 2",
    r"b'1000000000000 1\n2\n1\n'": "claims 1000000000000 vertices",
    r"b'<NUMBER OF NODES> 1000000000000\n<NUMBER OF LINKS> 1\n1 2 3 ;\n'": "the limit is",
    r"b'p max 2 1\na 1 1000000000000000000 3\n'": "not one of the vertices",
    r"b'1 1000000000000000000 3\n'": "[(1, 1000000000000000000, 3)] 3",
    r"b'1 1e999999999 3\n'": "[('1', '1e999999999', 3)] 3",
    r"b'1 2 3\n1 2 ' + b'9' * 10**6": "not a number",
    r"endless(b'x' * 2**16)": "line 1: it is longer than the limit",
    r"endless(b'1,' * 2**15, [b'1,2\n'])": "line 2: it is longer than the limit",
    r"endless(b'1,2\n' * 2**14, [b'1,2\n' + bytes([34])])": "line 2: a quote",
    r"endless(b'\0' * 2**16)": "not text",
    r"endless(b'\n' * 2**20)": "no table starts",
    r"b'1,' * 7 * 10**6": "limit of 16384 columns",
    r"b'1 2\n' * 300 + b'1 ' * 7 * 10**6": "line 301: it has more than the limit",
    r"gzip.compress(b'1 2\n' * 2**20) * 10**4": "200 times its size",
    r"bz2.compress(b'1 2\n' + b'\n' * 2**22) * 10**4": "200 times its size",
    r"lzma.compress(b'1 2 3\n' * 2**20, preset=1) * 10**3": "200 times its size",
    r"zipped({'a': b'1 2\n' * 2**24})": "200 times its size",
    r"gzip.compress(gzip.compress(b'1 2\n' * 2**20) * 10**3)": "200 times its size",
    r"endless(b' ' * 2**16, [b'1,2\n1,' + bytes([34])])": "line 2: it is longer than the limit",
    r"b'*Vertices 700000000\n*Edges\n700000000 1 2\n'": "1, 2)] 2",
    r"gzip.compress(b'[[1, 2]' + b',[1, 2]' * 2**23)": "200 times its size",
    "gzip.compress(" * 5 + r"b'1 2\n'" + ")" * 5: "4 layers deep",
}


def test_limits(pytestconfig):
    done = subprocess.run(
        [sys.executable, "-c", CAPPED],
        input="\n".join(CASES),
        capture_output=True,
        text=True,
        cwd=pytestconfig.rootpath,
        check=False,
    )
    answers = done.stdout.splitlines()
    for (case, expected), answer in zip(CASES.items(), answers, strict=False):
        assert expected in answer, case
    assert len(answers) == len(CASES), done.stderr
