"""The effective resistance of a network, kept current while resistors arrive, change and leave."""

from incflow.resistance.solve import effective_resistance
from incflow.resistance.tracker import IncrementalResistance

__all__ = ["IncrementalResistance", "effective_resistance"]
