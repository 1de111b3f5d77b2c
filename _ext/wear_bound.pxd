from overhaul._ext.search cimport Range
from overhaul._ext.wear_search cimport Policy, Problem

cdef bint rule_out_better(Problem* p, Range thresholds, Policy* best) except -1 nogil
