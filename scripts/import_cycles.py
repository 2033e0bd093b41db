"""Usage: import_cycles.py SRC...

Fails if files of a crate import each other in a circle. Each SRC is a crate's source folder.
Declaring a module is no import, and an item that a `mod.rs` passes on counts as that file's own.
"""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

Module = tuple[str, ...]

USE = re.compile(r"^(?:pub(?:\([\w ]+\))? )?use ([^;]+);", re.MULTILINE)


def module_of(file: Path, root: Path) -> Module:
    """The path of a file's module within its crate."""
    parts = file.relative_to(root).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


def paths_in(tree: str) -> Iterator[Module]:
    """Every path that a `use` names, with its braces multiplied out."""
    prefixes: list[Module] = [()]
    path: Module = ()
    for token in re.findall(r"\w+|[{},]", re.sub(r" as \w+", "", tree) + ","):
        if token == "{":
            prefixes.append(prefixes[-1] + path)
        elif token in ",}":
            if path:
                yield prefixes[-1] + path
            if token == "}":
                prefixes.pop()
        path = () if token in "{}," else (*path, token)


def imported(path: Module, importer: Module, modules: set[Module]) -> Module | None:
    """The module that holds what a path names, unless that is in another crate."""
    if path[0] == "crate":
        path = path[1:]
    elif path[0] == "super":
        ups = path.count("super")
        path = importer[:-ups] + path[ups:]
    elif (*importer, path[0]) in modules:
        path = importer + path
    else:
        return None
    while path not in modules:
        path = path[:-1]
    return path


def find_cycle(root: Path) -> list[str]:
    """The files of one circle of imports, or none."""
    files = {module_of(file, root): file for file in root.rglob("*.rs")}
    modules = set(files)
    graph: dict[str, set[str]] = {}
    for module, file in files.items():
        paths = (path for tree in USE.findall(file.read_text()) for path in paths_in(tree))
        targets = {imported(path, module, modules) for path in paths} - {module}
        graph[str(file)] = {str(files[one]) for one in targets if one is not None}
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return list(error.args[1])
    return []


def main() -> int:
    cycles = [cycle for root in sys.argv[1:] if (cycle := find_cycle(Path(root)))]
    for cycle in cycles:
        print("These files import each other in a circle:", " <- ".join(cycle))
    return 1 if cycles else 0


if __name__ == "__main__":
    sys.exit(main())
