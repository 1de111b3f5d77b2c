from overhaul._ext.curves.search cimport Range
from overhaul._ext.models.wear_search cimport Policy, Problem

cdef bint rule_out_better(Problem* p, Range thresholds, Policy* best) except -1 nogil
