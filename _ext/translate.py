"""The build's first step: translate.py OUTPUT CHECKS LAYER/MODULE ... turns each .pyx into OUTPUT/MODULE.c.

Cython takes several times longer to start than to translate one of these modules, so one process does them all.
A module is translated again only if it, or an interface that it reaches, has changed.
"""

import gc
import hashlib
import re
import shutil
import sys
from functools import cache
from pathlib import Path

import Cython
from Cython.Compiler.Main import CompilationOptions, compile_single, default_options

ROOT = Path(__file__).parent
PACKAGE = "overhaul._ext"
DIRECTIVES = {
    "language_level": 3,
    "cdivision": True,
    "cpow": True,
    "wraparound": False,
    "autotestdict": False,
    "auto_pickle": False,
    "binding": False,
    "freethreading_compatible": True,
}


@cache
def cimported(source: Path) -> list[Path]:
    names = re.findall(rf"^from {PACKAGE}\.(\w+)\.(\w+) cimport", source.read_text("utf-8"), re.MULTILINE)
    return [ROOT / layer / f"{module}.pxd" for layer, module in names]


def fingerprint(source: Path, settings: str) -> str:
    reached = [source, *filter(Path.exists, [source.with_suffix(".pxd")])]
    for path in reached:
        reached += [other for other in cimported(path) if other not in reached]
    return hashlib.sha256(b"".join([settings.encode(), *map(Path.read_bytes, reached)])).hexdigest()


def stage_interfaces(folder: Path) -> None:
    """Cython looks for an interface under the path of its module, which the source tree does not have."""
    shutil.rmtree(folder, ignore_errors=True)
    for interface in ROOT.glob("*/*.pxd"):
        target = folder.joinpath(*PACKAGE.split("."), interface.relative_to(ROOT))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(interface, target)


def main(output: Path, checks: bool, modules: list[str]) -> int:
    gc.disable()  # a quarter of the time, in a process that soon ends
    directives = DIRECTIVES | {"boundscheck": checks}
    sources = {f"{PACKAGE}.{module.replace('/', '.')}": ROOT / f"{module}.pyx" for module in modules}
    (output / "library.pyx").write_text(f"MODULES = {tuple(sources)!r}\n", "utf-8")
    sources[f"{PACKAGE}.library"] = output / "library.pyx"
    stage_interfaces(output / "interfaces")
    for name, source in sources.items():
        target, record = output / f"{source.stem}.c", output / f"{source.stem}.sha256"
        stamp = fingerprint(source, f"{name} {Cython.__version__} {directives}")
        if target.exists() and record.exists() and record.read_text("ascii") == stamp:
            continue
        record.unlink(missing_ok=True)
        options = CompilationOptions(
            default_options,
            include_path=[str(output / "interfaces")],
            output_file=str(target),
            compiler_directives=dict(directives),
        )
        if compile_single(str(source), options, name).num_errors:
            return 1
        record.write_text(stamp, "ascii")
    return 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), sys.argv[2] == "true", sys.argv[3:]))
