"""The functions that `cimport overhaul.cython_api` reaches. There is nothing here to call from Python."""

from overhaul._ext.native import calls as _calls

__all__: list[str] = []
__pyx_capi__ = _calls.__pyx_capi__
