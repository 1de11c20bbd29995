"""Hold the installed necfold to each released one: python check.py

`python check.py --record FOLDER` writes interface.json and the results of the studies in FOLDER.
"""

import inspect
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import typer

import necfold as nf
from necfold.cli import app

VALUES = [
    "FoldedDipole",
    "Dipole",
    "TeeMatch",
    "GammaMatch",
    "Hairpin",
    "Element",
    "Section",
    "Yagi",
    "Boom",
    "Ground",
    "Feed",
    "Goal",
    "Study",
]


def interface():
    """Every public name, argument, attribute, command and flag."""
    found = []
    for prefix, module in (("", nf), ("theory.", nf.theory), ("plot.", nf.plot)):
        for name in module.__all__:
            thing = getattr(module, name)
            found.append(prefix + name)
            if inspect.isclass(thing) and not issubclass(thing, Exception):
                members = [*dir(thing), *getattr(thing, "__dataclass_fields__", ())]
                found += [f"{name}.{member}" for member in members if member[0] != "_"]
            if inspect.isfunction(thing) or name in VALUES:
                for place, each in enumerate(inspect.signature(thing).parameters.values()):
                    if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
                        found.append(f"{prefix}{name}({each.name}=)")
                    if each.kind == each.POSITIONAL_OR_KEYWORD:
                        found.append(f"{prefix}{name}(argument {place + 1} is {each.name})")
    for name, command in typer.main.get_command(app).commands.items():
        found += [
            f"necfold {name} {flag}"
            for each in command.params
            for flag in each.opts
            if flag[0] == "-"
        ]
        found.append(f"necfold {name}")
    return sorted(set(found))


def record():
    Path("interface.json").write_text(json.dumps(interface(), indent=0) + "\n")
    for study in sorted(Path().glob("*.toml")):
        table = nf.run(study.name, jobs=1, progress=False, resume="solves.resume")
        for suffix in (".csv", ".json"):
            nf.write_table(table, study.stem + suffix)


def faults():
    yield from (
        f"gone: {name}"
        for name in set(json.loads(Path("interface.json").read_text())) - set(interface())
    )
    for study in sorted(Path().glob("*.toml")):
        new = nf.run(study.name, jobs=1, progress=False, resume="solves.resume")
        for suffix in (".csv", ".json"):
            old = nf.read_table(study.stem + suffix)
            if lost := set(old) - set(new):
                yield f"{study}: columns gone: {sorted(lost)}"
            elif len(old) != len(new) or list(old.status) != list(new.status):
                yield f"{study}: other rows than {study.stem + suffix} has"
            else:  # a better model may move a result; the textbook's may not move
                was, now = (np.asarray(each.zin_re + 1j * each.zin_im) for each in (old, new))
                if not np.abs(now / was - 1).max() < (1e-3 if old.model[0] == "textbook" else 0.15):
                    yield f"{study}: Z_in moved by {np.abs(now / was - 1).max():.1%}"
        nf.save(nf.load(study), "again.toml")
        if nf.load("again.toml") != nf.load(study):
            yield f"{study}: it changes when saved"


if __name__ == "__main__":
    if sys.argv[1:2] == ["--record"]:
        os.chdir(sys.argv[2])
        sys.exit(record())
    found = []
    for release in sorted(Path(__file__).resolve().parent.glob("*/interface.json")):
        os.chdir(shutil.copytree(release.parent, Path(tempfile.mkdtemp()) / "release"))
        found += [f"{release.parent.name}: {fault}" for fault in faults()]
    print(*found, f"{len(found)} breaks", sep="\n")
    sys.exit(bool(found))
