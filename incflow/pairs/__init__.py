"""Many pairs of terminals: traces of a stream, matrices and cut trees."""

from incflow.pairs.matrix import MOST_VERTICES, Pairwise, pairwise
from incflow.pairs.tracking import track_pairs
from incflow.pairs.tree import CutTree, cut_tree

__all__ = ["MOST_VERTICES", "CutTree", "Pairwise", "cut_tree", "pairwise", "track_pairs"]
