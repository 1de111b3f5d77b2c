"""The build's first step: translate.py OUTPUT CHECKS LAYER/MODULE ... turns each .pyx into OUTPUT/MODULE.c.

Cython takes several times longer to start than to translate one of these modules, so a few processes do them all.
A module is translated again only if it, or an interface that it reaches, has changed.
"""

import gc
import hashlib
import os
import re
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path

import Cython
from Cython.Compiler.Main import CompilationOptions, compile_single, default_options

ROOT = Path(__file__).parent
PACKAGE = "overhaul._ext"
MODULES_PER_PROCESS = 20  # at the least, to repay its start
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


def translate(output: Path, directives: dict[str, object], name: str, source: Path, stamp: str) -> bool:
    """Return whether it succeeded."""
    gc.disable()  # a quarter of the time, in a process that soon ends
    record = output / f"{source.stem}.sha256"
    record.unlink(missing_ok=True)
    options = CompilationOptions(
        default_options,
        include_path=[str(output / "interfaces")],
        output_file=str(output / f"{source.stem}.c"),
        compiler_directives=dict(directives),
    )
    if compile_single(str(source), options, name).num_errors:
        return False
    record.write_text(stamp, "ascii")
    return True


def main(output: Path, checks: bool, modules: list[str]) -> int:
    directives = DIRECTIVES | {"boundscheck": checks}
    sources = {f"{PACKAGE}.{module.replace('/', '.')}": ROOT / f"{module}.pyx" for module in modules}
    (output / "library.pyx").write_text(f"MODULES = {tuple(sources)!r}\n", "utf-8")
    sources[f"{PACKAGE}.library"] = output / "library.pyx"
    stage_interfaces(output / "interfaces")
    stale = []
    for name, source in sources.items():
        target, record = output / f"{source.stem}.c", output / f"{source.stem}.sha256"
        stamp = fingerprint(source, f"{name} {Cython.__version__} {directives}")
        if not (target.exists() and record.exists() and record.read_text("ascii") == stamp):
            stale.append((name, source, stamp))
    one, processes = partial(translate, output, directives), min(os.cpu_count() or 1, len(stale) // MODULES_PER_PROCESS)
    if processes < 2:
        return int(not all(one(*job) for job in stale))
    with ProcessPoolExecutor(processes) as pool:
        succeeded = all(pool.map(one, *zip(*stale, strict=True)))
        pool.shutdown(cancel_futures=True)
    return int(not succeeded)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), sys.argv[2] == "true", sys.argv[3:]))
