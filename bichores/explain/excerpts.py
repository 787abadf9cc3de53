"""Copying from Python modules just the definitions that some names need, as the text of one module."""

import ast
import builtins
import inspect
import re
import sys
from collections.abc import Collection, Iterator
from graphlib import TopologicalSorter
from importlib import import_module
from importlib.util import resolve_name
from types import ModuleType
from typing import NamedTuple

_OUR_PACKAGES = ("oracle", "bichores")
_REFERENCE_SECTION = re.compile(r'\n\n +(Args|Attributes):\n.*?"""', re.DOTALL)
"""The end of a docstring that tells programmers what to pass, which a reader of the excerpt does not need."""


class NotCopyable(Exception):
    """The code needs something that the excerpt cannot hold. The message names it."""


class Piece(NamedTuple):
    """A statement at the top of a module, or a method of a class there."""

    module: str
    node: ast.stmt


class ModuleText:
    """A module's source, and what gives each of its global names a value."""

    def __init__(self, module: ModuleType) -> None:
        try:
            source = inspect.getsource(module)
        except (OSError, TypeError):
            raise NotCopyable(f"the source of {module.__name__} cannot be read") from None
        if not _is_ours(module.__name__) and "-packages" in str(module.__file__):
            raise NotCopyable(f"it needs the package {module.__name__}")
        self.lines, self.body = source.split("\n"), ast.parse(source).body
        self.imports: dict[str, tuple[str, str | None]] = {}  # The module, and the name in it, if any.
        self.definitions: dict[str, list[ast.stmt]] = {}
        self.effects: list[ast.stmt] = []  # Such as a call that registers something.
        for node in self.body:
            if isinstance(node, ast.Import):
                self.imports |= {alias.asname or alias.name: (alias.name, None) for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                origin = resolve_name("." * node.level + (node.module or ""), module.__package__)
                for alias in node.names:
                    names = dir(import_module(origin)) if alias.name == "*" else [alias.name]
                    self.imports |= {alias.asname or name: (origin, name) for name in names}
            elif not _is_a_docstring(node) and "__name__ ==" not in self.lines[node.lineno - 1]:
                bound = _bound_by(node)
                for name in bound:
                    self.definitions.setdefault(name, []).append(node)
                if not bound or not isinstance(
                    node, ast.FunctionDef | ast.ClassDef | ast.Assign | ast.AnnAssign
                ):
                    self.effects.append(node)

    def span(self, node: ast.stmt) -> range:
        """The positions of a statement's lines, with its decorators and the comment above it."""
        start = min(part.lineno for part in (node, *getattr(node, "decorator_list", ()))) - 1
        while start and self.lines[start - 1].lstrip().startswith("#"):
            start -= 1
        return range(start, node.end_lineno or start)


class Excerpt:
    """The definitions that have been asked for, with all that they refer to.

    A method of ours is kept if any kept code has an attribute of its name. Of a user's module, whole classes
    are kept, and every statement that may have an effect. Where two modules define one name, the later is
    renamed. The names in `taken` are the caller's. Those that are `left_out` are not followed, and
    as `Class.member` they are dropped from that class.
    """

    def __init__(self, taken: Collection[str], left_out: Collection[str]) -> None:
        self._taken, self._left_out = {*taken, *dir(builtins)}, left_out
        self._texts: dict[str, ModuleText] = {}
        self._needs: dict[str, set[str]] = {}  # The modules that must stand before each.
        self._names: dict[tuple[str, str | None], str] = {}
        self._renamed: dict[Piece, dict[str, str]] = {}  # It has every piece that is kept.
        self._attributes: set[str] = set()
        self._spare_methods: list[Piece] = []

    def name(self, module: str, name: str | None, alias: str = "") -> str:
        """Keep a global name of a module, and return what the excerpt calls it: the `alias`, if it can."""
        module, name = self._home(module, name)
        if (module, name) not in self._names:
            unique = alias or name or module.replace(".", "_")
            while unique in self._taken:
                unique += "_"
            self._taken.add(unique)
            self._names[module, name] = unique
            if name and not _is_standard(module):
                for node in self._text(module).definitions[name]:
                    self._keep(Piece(module, node))
        return self._names[module, name]

    def keep_effects(self, module: str) -> None:
        """Keep what importing the module does."""
        for node in self._text(module).effects:
            self._keep(Piece(module, node))

    def method(self, name: str) -> str:
        """Keep the methods of this name, and return it."""
        self._attributes.add(name)
        self._keep_named_methods()
        return name

    def source(self) -> str:
        """The imports from the standard library, and then each module's share, after those that it needs."""
        self._keep_named_methods()
        needs = {module: sorted(before - {module}) for module, before in sorted(self._needs.items())}
        order = (module for module in TopologicalSorter(needs).static_order() if module in needs)
        return "\n\n\n".join([self._imports(), *map(self._share, order)])

    def _keep_named_methods(self) -> None:
        while used := [piece for piece in self._spare_methods if _name_of(piece) in self._attributes]:
            self._spare_methods = [piece for piece in self._spare_methods if piece not in used]
            for piece in used:
                self._keep(piece)

    def _text(self, module: str) -> ModuleText:
        if module not in self._texts:
            self._texts[module] = ModuleText(import_module(module))
            if not _is_ours(module):
                self.keep_effects(module)
        return self._texts[module]

    def _home(self, module: str, name: str | None) -> tuple[str, str | None]:
        """Where the name is defined, after following the imports. A module has no name of its own."""
        if name is None or _is_standard(module) or name in self._text(module).definitions:
            return module, name
        if name in self._text(module).imports:
            return self._home(*self._text(module).imports[name])
        if f"{module}.{name}" in sys.modules:
            return f"{module}.{name}", None
        raise NotCopyable(f"{module} does not define {name} in a statement of its own")

    def _keep(self, piece: Piece) -> None:
        if piece in self._renamed:
            return
        module, node = piece
        renamed = self._renamed[piece] = {}
        text, needs = self._text(module), self._needs.setdefault(module, set())
        parts = list(ast.iter_child_nodes(node)) if isinstance(node, ast.ClassDef) else [node]
        if isinstance(node, ast.ClassDef) and _is_ours(module):
            dropped = [one for one in node.body if self._is_left_out(node, one)]
            methods = [one for one in node.body if _is_a_named_method(one) and one not in dropped]
            self._spare_methods += [Piece(module, method) for method in methods]
            parts = [part for part in parts if part not in methods + dropped]
        references = [[name] for name in _bound_by(node)] if node in text.body else []
        for part in parts:
            self._attributes |= {one.attr for one in ast.walk(part) if isinstance(one, ast.Attribute)}
            references += _references(part, frozenset())
        for first, *rest in references:
            is_global = first in text.definitions or first in text.imports
            if not is_global or (first in self._left_out and _is_ours(module)):
                continue
            spelled, (home, name) = first, self._home(module, first)
            while name is None and rest and not _is_standard(home):  # As in `premises.feasible`.
                spelled += f".{rest[0]}"
                home, name = self._home(home, rest.pop(0))
            if name is None and not _is_standard(home):
                raise NotCopyable(f"it uses the module {home} as a whole")
            needs.add(home)
            renamed[spelled] = self.name(home, name, spelled.rpartition(".")[2] if _is_standard(home) else "")

    def _is_left_out(self, owner: ast.ClassDef, member: ast.stmt) -> bool:
        return any(f"{owner.name}.{name}" in self._left_out for name in _bound_by(member))

    def _imports(self) -> str:
        whole, names = [], dict[str, list[str]]()
        for (module, name), unique in self._names.items():
            alias = f"{name or module} as {unique}" if unique != (name or module) else unique
            if _is_standard(module) and name:
                names.setdefault(module, []).append(alias)
            elif _is_standard(module):
                whole.append(f"import {alias}")
        lines = [f"from {module} import {', '.join(sorted(names[module]))}" for module in sorted(names)]
        return "\n".join(["from __future__ import annotations", *sorted(whole), *lines])

    def _share(self, module: str) -> str:
        """The module's kept statements in their order, two blank lines apart unless they are assignments."""
        share, gap = f"# {f' {module} ':=^100}", "\n"
        kept = [node for node in self._text(module).body if Piece(module, node) in self._renamed]
        for position, node in enumerate(kept):
            is_block = isinstance(node, ast.FunctionDef | ast.ClassDef)
            share += ("\n\n\n" if is_block and position else gap) + self._statement(module, node)
            gap = "\n\n\n" if is_block else "\n"
        return share

    def _statement(self, module: str, node: ast.stmt) -> str:
        text, renamed = self._text(module), dict(self._renamed[Piece(module, node)])
        positions = set(text.span(node))
        if isinstance(node, ast.ClassDef) and _is_ours(module):
            for member in node.body:
                renamed |= self._renamed.get(Piece(module, member), {})
                if Piece(module, member) in self._spare_methods or self._is_left_out(node, member):
                    span = text.span(member)
                    above = span.start - 1  # A blank line above it goes too.
                    positions -= {*span} if text.lines[above] else {above, *span}
        code = "\n".join(text.lines[position] for position in sorted(positions))
        if _is_ours(module):
            code = _REFERENCE_SECTION.sub('"""', code)
        if changed := [re.escape(old) for old, new in renamed.items() if old != new]:
            code = re.sub(rf"""(?<![\w."'])({"|".join(changed)})\b""", lambda old: renamed[old[0]], code)
        return code


def _references(node: ast.AST, local: frozenset[str]) -> Iterator[list[str]]:
    """Each global name in the code, with the attributes that are looked up on it."""
    if isinstance(node, ast.FunctionDef | ast.Lambda):
        local |= _bound_within(node) | {one.arg for one in ast.walk(node.args) if isinstance(one, ast.arg)}
    base, attributes = node, list[str]()
    while isinstance(base, ast.Attribute):
        attributes.insert(0, base.attr)
        base = base.value
    if isinstance(base, ast.Name) and base.id not in local:
        yield [base.id, *attributes]
    for child in ast.iter_child_nodes(base):
        yield from _references(child, local)


def _bound_by(node: ast.AST) -> list[str]:
    """The names to which a statement gives a value, outside its own functions and comprehensions."""
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return [node.name]
    if isinstance(node, ast.Name):
        return [node.id] if isinstance(node.ctx, ast.Store) else []
    return [] if isinstance(node, ast.comprehension) else sorted(_bound_within(node))


def _bound_within(node: ast.AST) -> set[str]:
    return {name for child in ast.iter_child_nodes(node) for name in _bound_by(child)}


def _name_of(piece: Piece) -> str:
    return _bound_by(piece.node)[0]


def _is_a_named_method(member: ast.stmt) -> bool:
    """Python calls the special ones without naming them."""
    return isinstance(member, ast.FunctionDef) and not member.name.startswith("__")


def _is_a_docstring(node: ast.stmt) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] in _OUR_PACKAGES


def _is_standard(module: str) -> bool:
    return module.partition(".")[0] in sys.stdlib_module_names
