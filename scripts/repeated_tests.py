"""Prints the tests of a release that a later tree repeats exactly.

Usage: repeated_tests.py OLD NEW LIST

OLD and NEW are two trees of the project. A test of OLD's tests/openssl is repeated if NEW has the
same tokens for it and for every item and file that it can reach. Both would run against the same
build, so running the old one would show nothing new.

What a test can reach is found by names alone, which errs towards running it: an item reaches every
visible item whose name it mentions, and every file that one of its strings can name.

LIST is the release's file in tests/released. Its line `same KEY HASH` says that a change was
reviewed and leaves the tests as strict as they were. Every other change is printed on the
standard error in that form.
"""

import hashlib
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

TESTS = "tests/openssl"

#: The harness reads the answers in this page's table, and nothing else of it.
FEATURES = "docs/compatibility.md"

TOKEN = re.compile(
    r"""//[^\n]*|/\*.*?\*/|b?r(\#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.[^']*|[^'\\])'|\w+|\S""",
    re.DOTALL,
)

KEYWORDS = {"fn", "struct", "enum", "trait", "type", "const", "static", "mod", "use", "impl"}

Module = tuple[str, ...]


@dataclass(frozen=True)
class Item:
    """A function, type, constant, trait implementation or macro call."""

    module: Module
    kind: str
    #: Its name, after that of its type if it is a method.
    label: str
    #: The names through which other items reach it.
    names: frozenset[str]
    is_public: bool = field(compare=False)
    #: All of it but its visibility, which changes nothing that it does.
    tokens: tuple[str, ...]

    def key(self) -> str:
        return "::".join((*self.module, self.label))

    def mentions(self) -> set[str]:
        """Its words, and the variables that its format strings capture."""
        captured = re.findall(r"\{(\w+)", " ".join(self.strings()))
        return {*self.tokens, *captured}

    def strings(self) -> list[str]:
        return [token.split('"', 1)[1].rstrip('#"') for token in self.tokens if '"' in token[:-1]]


def tokenize(source: str) -> list[str]:
    # The group that a test is in changes only which target runs it.
    found = (match.group() for match in TOKEN.finditer(source.replace("#[peers]", "")))
    return [token for token in found if not token.startswith(("//", "/*"))]


def split(tokens: list[str]) -> Iterator[tuple[list[str], list[str]]]:
    """Yields each item's tokens, and those of them that stand outside any brackets."""
    whole: list[str] = []
    outer: list[str] = []
    depth = 0
    for token in tokens:
        whole.append(token)
        depth -= token in (")", "]", "}")
        if depth == 0:
            outer.append(token)
        depth += token in ("(", "[", "{")
        has_value = "fn" not in outer[:8] and not {"const", "static", "use"}.isdisjoint(outer)
        if depth == 0 and (token == ";" or (token == "}" and not has_value)):
            yield whole, outer
            whole, outer = [], []


def parse(module: Module, tokens: list[str], header: tuple[str, ...] = ()) -> Iterator[Item]:
    """Yields the items of a file or, with its `header`, those of an `impl` block."""
    for whole, outer in split(tokens):
        words = [token for token in outer if token.isidentifier() and token not in ("pub", "mut")]
        kind = next((word for word in words if word in KEYWORDS), "macro")
        if kind == "const" and words[1] == "fn":
            kind = "fn"
        is_public = "pub" in outer
        if kind == "impl" and "for" not in words:
            body = whole.index("{")
            yield from parse(module, whole[body + 1 : -1], tuple(whole[:body]))
            continue
        if kind == "impl":
            # A trait's methods are called without being named, so the type stands for them.
            names, label, is_public = set(words[words.index("for") + 1 :]), "-".join(words), True
        elif kind == "macro" and words[:1] == ["macro_rules"]:
            names, label, is_public = {words[1]}, words[1], True
        elif kind in ("macro", "use"):
            # These may define any name that they hold.
            names = {token for token in whole if token.isidentifier()}
            label, is_public = "-".join(words), module[:1] == ("support",)
        else:
            label = words[words.index(kind) + 1]
            names = {label}
            label = "::".join([*header[1:2], label])
        own = (token for token in whole if token != "pub")
        yield Item(module, kind, label, frozenset(names), is_public, (*header, *own))


def items(tree: Path) -> list[Item]:
    found: list[Item] = []
    for path in sorted((tree / TESTS).rglob("*.rs")):
        parts = path.relative_to(tree / TESTS).with_suffix("").parts
        module = parts[:-1] if parts[-1] in ("mod", "main") else parts
        found += parse(module, tokenize(path.read_text(encoding="utf-8")))
    return found


def content(tree: Path, name: str) -> bytes:
    """What the tests can see of a file."""
    path = tree / name
    text = path.read_bytes() if path.is_file() else b""
    if name == FEATURES:
        return b"\n".join(re.findall(rb"^\|[^|]*(?:\| (?:yes|no) )+", text, re.MULTILINE))
    return text


def fingerprint(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()[:12]


def changed_files(old: Path, new: Path, reviewed: set[str]) -> set[str]:
    """The files of `old` that differ, and the C files that include one. Rust is compared by item,
    and the old tests get today's gostrs.h in any case."""
    names = [str(path.relative_to(old)) for path in old.rglob("*") if path.is_file()]
    changed: set[str] = set()
    for name in names:
        if name.endswith((".rs", "/gostrs.h")) or content(old, name) == content(new, name):
            continue
        line = f"same {name} {fingerprint(content(new, name))}"
        if line not in reviewed:
            changed.add(name)
            print(line, file=sys.stderr)
    sources = {name: content(old, name) for name in names if name.endswith((".c", ".h"))}
    while True:
        endings = [f'{Path(name).name}"'.encode() for name in changed if name in sources]
        including = {name for name, text in sources.items() if any(end in text for end in endings)}
        if including <= changed:
            return changed
        changed |= including


def readers(old: list[Item], files: set[str]) -> set[Item]:
    """The items that can name one of these files, or a folder above it. Tests run in empty folders,
    so they name the project's files from its root, or from theirs with `../`."""
    found: set[Item] = set()
    for item in old:
        for string in item.strings():
            path = string.lstrip("./").rstrip("/")
            if not re.match(r"\w", path):
                continue
            pattern = "(.*)".join(re.escape(part) for part in re.split(r"\{[^}]*\}", path))
            for match in filter(None, (re.fullmatch(f"{pattern}(?:/.*)?", name) for name in files)):
                if not match.groups():
                    found.add(item)
                    continue
                # In a path such as `c/{name}.c`, the reader is whoever gives the name.
                given = match.group(1)
                found |= {one for one in old if given in one.tokens or given in one.strings()}
    return found


def is_within(module: Module, ancestor: Module) -> bool:
    return module[: len(ancestor)] == ancestor


def changed_items(before: list[Item], after: list[Item], reviewed: set[str]) -> set[Item]:
    """The old items that are gone or differ, and those whose words may now mean something else."""
    old, new = set(before), set(after)
    changed: set[Item] = set()
    for item in old - new:
        if item.kind == "use":
            continue
        if item.kind == "mod":
            child = (*item.module, item.label)
            changed |= {other for other in old if is_within(other.module, child)}
            continue
        successor = [" ".join(other.tokens) for other in after if other.key() == item.key()]
        line = f"same {item.key()} {fingerprint(' '.join(successor).encode())}"
        if line not in reviewed:
            changed.add(item)
            print(line, file=sys.stderr)

    keys = {item.key() for item in old if item.kind != "use"}
    for added in new - old:
        if added.kind == "mod" or added.key() in keys:
            continue
        if added.module[:1] == ("support",) and "::" in added.label:
            # A new method can hide an old one only through `Deref`, which the harness does not use.
            continue
        names = added.names
        if added.kind == "use":
            # An import counts only with the names that it did not have from the same place.
            same = (one for one in old if one.module == added.module and one.kind == "use")
            names = names.difference(*(one.names for one in same if origin(one) == origin(added)))
            names = names.difference(origin(added), {"use", "self"})
        shadowed = (item for item in old & new if is_within(item.module, added.module))
        changed |= {item for item in shadowed if item.kind != "use" and names & item.mentions()}
    return changed


def origin(use: Item) -> tuple[str, ...]:
    """The path of an import, up to its list or its last name."""
    tokens = use.tokens[: use.tokens.index("{")] if "{" in use.tokens else use.tokens[:-2]
    return tuple(token for token in tokens if token.isidentifier())


def dependencies(old: list[Item]) -> dict[Module, set[Module]]:
    """For each top-level module, those whose public items it can reach, directly or not."""
    tops = {item.module[:1] for item in old}
    uses = {top: {top, ("support",)} for top in tops}
    for item in old:
        # From a module inside another, one `super` does not lead out of the top-level one.
        leaves = "crate" in item.tokens or item.tokens.count("super") >= len(item.module) > 0
        if leaves:
            uses[item.module[:1]] |= {(token,) for token in item.tokens} & tops
    for middle in tops:
        for top in tops:
            if middle in uses[top]:
                uses[top] |= uses[middle]
    return uses


def repeated(old_tree: Path, new_tree: Path, reviewed: set[str]) -> list[str]:
    before = items(old_tree)
    files = changed_files(old_tree, new_tree, reviewed)
    affected = changed_items(before, items(new_tree), reviewed)
    mentions = {item: item.mentions() for item in before if item.kind not in ("use", "mod")}
    affected |= readers(list(mentions), files)

    uses = dependencies(before)
    pending = [item for item in affected if item in mentions]
    while pending:
        cause = pending.pop()
        for item, words in mentions.items():
            is_imported = cause.is_public and cause.module[:1] in uses[item.module[:1]]
            is_visible = is_imported or is_within(item.module, cause.module)
            if is_visible and item not in affected and cause.names & words:
                affected.add(item)
                pending.append(item)

    def paths(item: Item) -> set[str]:
        return {"::".join((*item.module, name)) for name in item.names}

    tests = [item for item in mentions if item.kind == "macro" or "test" in item.tokens[:8]]
    same = {path for item in tests if item not in affected for path in paths(item)}
    return sorted(same.difference(*(paths(item) for item in tests if item in affected)))


if __name__ == "__main__":
    old_folder, new_folder, listing = map(Path, sys.argv[1:])
    lines = set(listing.read_text(encoding="utf-8").splitlines())
    print("\n".join(repeated(old_folder, new_folder, lines)))
