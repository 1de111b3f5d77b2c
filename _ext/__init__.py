"""The compiled core, a package for each layer. Private: use the names in `overhaul`.

All its modules are linked into one shared library, so that the C loops exist once. Python would look for a file of
each module's own name, so they are loaded from that library here, lowest layer first.
"""

import sys
from importlib import import_module
from importlib.machinery import ExtensionFileLoader, ModuleSpec
from importlib.util import module_from_spec


def _load() -> None:
    library = import_module(f"{__name__}.library")
    path = str(library.__file__)
    for name in library.MODULES:
        package, _, stem = name.rpartition(".")
        layer, loader = import_module(package), ExtensionFileLoader(name, path)
        module = sys.modules[name] = module_from_spec(ModuleSpec(name, loader, origin=path))
        loader.exec_module(module)
        setattr(layer, stem, module)


_load()
