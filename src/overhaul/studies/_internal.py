"""What this package offers to the later ones, beyond its public names."""

from overhaul.studies._batch import NIL_UTILITY, NOT_CONVERGED, Batch, Results, read_words
from overhaul.studies._building import solve, spelled_out
from overhaul.studies._cluster import solver
from overhaul.studies._columns import Layout, lay_out
from overhaul.studies._names import model_classes
from overhaul.studies._settings import KINDS, parts
from overhaul.studies._study import Study, load_study
from overhaul.studies._synonyms import synonym

__all__ = [
    "KINDS",
    "NIL_UTILITY",
    "NOT_CONVERGED",
    "Batch",
    "Layout",
    "Results",
    "Study",
    "lay_out",
    "load_study",
    "model_classes",
    "parts",
    "read_words",
    "solve",
    "solver",
    "spelled_out",
    "synonym",
]
