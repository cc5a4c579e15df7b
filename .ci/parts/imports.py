"""Fails if two Rust files import each other. A name that is only passed on counts for the file that defines it."""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

# A crate's folder, then the modules inside it; or that, and the name of an item.
Name = tuple[str, ...]

NOT_CODE = re.compile(r'//[^\n]*|r(#+)".*?"\1|\'\\?"\'|"(?:\\.|[^"\\])*"', re.DOTALL)
UNIT_TESTS = re.compile(r"^#\[cfg\((?:all\()?test\b.*\nmod \w+ \{\n(?:.*\n)*?\}", re.MULTILINE)
USE = re.compile(r"\buse\s+([^;]+);")
INNERMOST_GROUP = re.compile(r"((?:\w+::)*)\{([^{}]*)\}")
PATH = re.compile(r"(?<![\w:])\w+(?:::\w+)+")


def paths_of_use(tree: str) -> list[str]:
    """`a::{b, c::{d, e}}` as `a::b`, `a::c::d` and `a::c::e`."""
    while group := INNERMOST_GROUP.search(tree):
        paths = ",".join(group[1] + part.strip() for part in group[2].split(",") if part.strip())
        tree = tree[: group.start()] + paths + tree[group.end() :]
    return [path.strip().removesuffix("::self") for path in tree.split(",")]


class Module:
    def __init__(self, file: Path) -> None:
        crate, _, *inside = file.with_suffix("").parts
        self.file = file
        self.name: Name = (crate, *(part for part in inside if part not in ("mod", "lib", "main")))
        code = NOT_CODE.sub("", UNIT_TESTS.sub("", file.read_text()))
        self.used: dict[str, str] = {}
        self.paths: list[str] = PATH.findall(USE.sub("", code))
        for tree in USE.findall(code):
            for use in paths_of_use(tree):
                path, _, alias = use.partition(" as ")
                self.used[alias or path.rpartition("::")[2]] = path
                self.paths.append(path)


def defining_module(modules: dict[Name, Module], here: Module, path: str) -> Module | None:
    """Where `path`, as written in `here`, is defined. `None` if that is in another crate."""
    parts = path.split("::")
    for index, part in enumerate(parts):
        if part == "crate":
            here = modules[here.name[:1]]
        elif part == "super":
            here = modules.get(here.name[:-1], here)
        elif (*here.name, part) in modules:
            here = modules[(*here.name, part)]
        elif part in here.used and here.used[part].split("::")[0] != part:
            return defining_module(modules, here, "::".join([here.used[part], *parts[index + 1 :]]))
        elif part != "self":
            return here if index > 0 else None
    return here


def imports(modules: dict[Name, Module]) -> Iterator[tuple[Path, Path]]:
    for module in modules.values():
        for path in module.paths:
            if source := defining_module(modules, module, path):
                yield module.file, source.file


def main() -> None:
    files = subprocess.check_output(["git", "ls-files", ":(glob)*/src/**/*.rs"], text=True).splitlines()
    modules = {module.name: module for module in map(Module, map(Path, files))}
    edges = set(imports(modules))
    pairs = sorted((one, other) for one, other in edges if one < other and (other, one) in edges)
    if pairs:
        sys.exit("\n".join(f"error: {one} and {other} import each other" for one, other in pairs))
    print(f"No two of {len(files)} files import each other")


if __name__ == "__main__":
    main()
