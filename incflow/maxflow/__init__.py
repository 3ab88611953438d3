"""The maximum flow of a network, kept current while edges arrive, change and leave."""

from incflow._base.terminals import Terminals
from incflow.maxflow.solve import max_flow
from incflow.maxflow.tracker import Cut, IncrementalMaxFlow

__all__ = ["Cut", "IncrementalMaxFlow", "Terminals", "max_flow"]
