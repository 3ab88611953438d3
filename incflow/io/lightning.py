"""The channel graphs that Lightning nodes print as JSON. Capacities are in satoshis.

LND's `describegraph` lists each channel once. Core Lightning's `listchannels` lists it once for
each direction that has been announced, both times with its whole amount.
"""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal
from typing import Any

from incflow.graphs import frames
from incflow.graphs.names import plain
from incflow.graphs.table import Kind, Table
from incflow.io.options import Options

_LND = ("node1pub", "node2pub", "capacity")
_CORE_LIGHTNING = ("source", "destination", "shortchannelid")
# What both directions of a channel share.
_OF_THE_CHANNEL = ("capacity", "amountmsat", "satoshis")


def is_channel(record: dict[str, Any]) -> bool:
    keys = set(map(plain, record))
    return keys.issuperset(_LND[:2]) or keys.issuperset(_CORE_LIGHTNING)


def channels(records: list[dict[str, Any]], nodes: Any, options: Options) -> Table:
    """A channel that is disabled counts, since it is still open."""
    keys = {plain(key): key for key in frames.keys_of(records)}
    if _LND[0] in keys:
        listed = [x.get("pub_key", x.get("pubKey")) for x in nodes or () if isinstance(x, dict)]
        table = _table(records, [keys.get(x, x) for x in _LND], "LND describegraph")
        return replace(table, kind=Kind.EDGES, declared=[x for x in listed if x is not None])

    for row, record in enumerate(records):
        record["capacity"] = _satoshis(record, row)
    chosen = [*(options.columns or ())[2:], *[options.weight] * (options.weight is not None)]
    is_shared = all(x is False or plain(x) in _OF_THE_CHANNEL for x in chosen)
    names, kind = ["source", "destination", "capacity"], Kind.ARCS
    description = "Core Lightning listchannels"
    if is_shared and not options.directed and options.arcs is None:
        firsts: dict[Any, dict[str, Any]] = {}
        for row, record in enumerate(records):
            firsts.setdefault(record.get(keys["shortchannelid"]) or row, record)
        records, kind = list(firsts.values()), Kind.EDGES
        description += ", each channel once"
    return replace(_table(records, names, description), kind=kind)


def _table(records: list[dict[str, Any]], names: list[str], description: str) -> Table:
    names = [*dict.fromkeys([*names, *frames.keys_of(records)])]
    table = frames.from_records(records, names)
    heading = replace(table.heading, ends=(0, 1), weight=2, aside=range(3, len(names)))
    return replace(table, heading=heading, description=f"{description}, capacities in satoshis")


def _satoshis(record: dict[str, Any], row: int) -> Any:
    """Older versions write `"5000msat"`, or have `satoshis`. This also drops that suffix."""
    for key, value in record.items():
        if key.endswith("_msat") and isinstance(value, str):
            record[key] = value.removesuffix("msat")
    if (amount := record.get("amount_msat")) is None:
        return record.get("satoshis", record.get("capacity"))
    if not (text := str(amount)).isdecimal() or len(text) > 30:
        raise ValueError(f"row {row}: the amount_msat {text[:40]!r} is not a whole number")
    return Decimal(f"{text}e-3") if int(text) % 1000 else int(text) // 1000
