"""How much a reader takes before it refuses. docs/limits.md states these."""

from incflow._core.io import MAX_COLUMNS as MAX_COLUMNS
from incflow._core.labels import MAX_EDGES

MAX_VERTICES = 2 * MAX_EDGES
# Both directions of every edge may be listed.
MAX_ROWS = 2 * MAX_EDGES
MAX_LINES = 4 * 10**9
MAX_LINE_BYTES = 16 * 2**20
MAX_PREAMBLE_BYTES = 16 * 2**20
# For the formats that are held in memory whole.
MAX_DOCUMENT_BYTES = 2**30
MAX_SHEET_ROWS = 2**20

# Compressed data may grow to FREE_BYTES plus MAX_EXPANSION times its own size.
FREE_BYTES = 32 * 2**20
MAX_EXPANSION = 200
MAX_NESTING = 4
MAX_MEMBERS = 10_000
