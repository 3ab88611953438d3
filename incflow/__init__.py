"""Maximum flow, effective resistance and p-norm flow of a changing network, with proofs."""

import importlib
import pkgutil
from typing import TYPE_CHECKING

# In a checkout this folder shadows the installed package, which alone holds the compiled core.
__path__ = pkgutil.extend_path(__path__, __name__)
__version__ = "0.1.0"

__all__ = [
    "Certificate",
    "CertificateError",
    "Cut",
    "CutTree",
    "EdgeList",
    "IncrementalMaxFlow",
    "IncrementalPNormFlow",
    "IncrementalResistance",
    "InputWarning",
    "MaxFlowCertificate",
    "PNormCertificate",
    "PNormFlow",
    "Pairwise",
    "Raster",
    "ResistanceCertificate",
    "ToleranceError",
    "Trace",
    "as_edges",
    "cut_tree",
    "effective_resistance",
    "io",
    "max_flow",
    "pairwise",
    "pnorm_flow",
    "read_edges",
    "replay",
    "structures",
    "track_pairs",
    "verify",
]

if TYPE_CHECKING:
    from incflow import io, structures
    from incflow._streams.replay import replay
    from incflow.certificate import (
        Certificate,
        MaxFlowCertificate,
        PNormCertificate,
        ResistanceCertificate,
    )
    from incflow.edges import EdgeList
    from incflow.errors import CertificateError, InputWarning, ToleranceError
    from incflow.graphs import Raster, as_edges
    from incflow.io import read_edges
    from incflow.maxflow import Cut, IncrementalMaxFlow, max_flow
    from incflow.pairs import CutTree, Pairwise, cut_tree, pairwise, track_pairs
    from incflow.pnorm import IncrementalPNormFlow, PNormFlow, pnorm_flow
    from incflow.resistance import IncrementalResistance, effective_resistance
    from incflow.trace import Trace
    from incflow.verification import verify
else:
    # Names load on first use. So the command handles Ctrl-C from its start, and `verify` runs
    # without any solver code in the process.
    _HOMES = {
        "_streams.replay": "replay",
        "certificate": "Certificate MaxFlowCertificate PNormCertificate ResistanceCertificate",
        "edges": "EdgeList",
        "errors": "CertificateError InputWarning ToleranceError",
        "graphs": "Raster as_edges",
        "io": "read_edges",
        "maxflow": "Cut IncrementalMaxFlow max_flow",
        "pairs": "CutTree Pairwise cut_tree pairwise track_pairs",
        "pnorm": "IncrementalPNormFlow PNormFlow pnorm_flow",
        "resistance": "IncrementalResistance effective_resistance",
        "structures": "",
        "trace": "Trace",
        "verification": "verify",
    }

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name == home or name in names.split():
                module = importlib.import_module(f"{__name__}.{home}")
                globals()[name] = module if name == home else getattr(module, name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
