"""Joins the firmware's many small modules into a few, because a board pays heap for each module, global and name.

A unit is a module that the board imports by name. It gets the definitions that it reaches through top-level
imports, unless a resident unit has them. Integer constants are inlined, and internal names are made short and
reused. Nothing else changes, and the same tests run on the sources and on the linked units.
"""

import ast
from collections.abc import Iterator
from dataclasses import dataclass, field

from splinelife.commission.names import API, shorten_attributes

RESIDENT = ("splinemon", "splinemon.device")
_COMPILER_NAMES = ("const", "micropython", "ptr32")
_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda, ast.ListComp, ast.DictComp, ast.GeneratorExp)

Key = tuple[str, str]
"""A module, and a name at its top level."""


@dataclass
class _Module:
    tree: ast.Module
    definitions: dict[str, ast.stmt] = field(default_factory=dict)
    ours: dict[str, Key] = field(
        default_factory=dict
    )  # imported from the firmware; ("module", "") for a module
    theirs: dict[str, str] = field(default_factory=dict)  # imported from MicroPython, with the statement


def _own_nodes(scope: ast.AST) -> Iterator[ast.AST]:
    for child in ast.iter_child_nodes(scope):
        yield child
        if not isinstance(child, _SCOPES):
            yield from _own_nodes(child)


def _bound_names(scope: ast.AST) -> set[str]:
    names = set()
    for node in _own_nodes(scope):
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            names.add(node.id)
        elif isinstance(node, ast.alias):
            names.add(node.asname or node.name)
        elif isinstance(node, ast.ExceptHandler | ast.FunctionDef) and node.name:
            names.add(node.name)
    return names


def _read(source: str, modules: set[str]) -> _Module:
    module = _Module(ast.parse(source))
    for node in module.tree.body:
        if isinstance(node, ast.ImportFrom) and node.module in modules:
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                if alias.name not in _COMPILER_NAMES:
                    module.ours[alias.asname or alias.name] = (
                        (inner, "") if inner in modules else (node.module, alias.name)
                    )
        elif isinstance(node, ast.ImportFrom):
            module.theirs |= {alias.name: f"from {node.module} import {alias.name}" for alias in node.names}
        elif isinstance(node, ast.Import):
            module.theirs |= {alias.name: f"import {alias.name}" for alias in node.names}
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            module.definitions[node.name] = node
        elif isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
            module.definitions[node.targets[0].id] = node
        elif not (isinstance(node, ast.Expr) or ast.unparse(node).startswith("if TYPE_CHECKING:")):
            raise ValueError(f"cannot link the top-level statement {ast.unparse(node)!r}")
    return module


class _Rewriter(ast.NodeTransformer):
    """Rewrites one definition, and notes what it needs."""

    def __init__(self, linker: "Linker", module: str) -> None:
        self._linker, self._module = linker, module
        self._scopes: list[dict[str, str]] = []
        self._arguments = 0
        self.needs: list[Key] = []
        self.imports: set[str] = set()

    def visit(self, node: ast.AST) -> ast.AST | None:
        if isinstance(node, ast.AnnAssign):
            node = ast.Assign([node.target], node.value, lineno=0) if node.value else ast.Pass()
        if not isinstance(node, _SCOPES):
            result: ast.AST | None = super().visit(node)
            return result
        scope, before = {name: name for name in _bound_names(node)}, self._arguments
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda):
            name, arguments = getattr(node, "name", "_"), node.args
            native = (
                bool(getattr(node, "decorator_list", [])) and "viper" in ast.unparse(node).partition("\n")[0]
            )
            for argument in [*arguments.args, *arguments.kwonlyargs, *filter(None, [arguments.vararg])]:
                kept = name in API or argument.arg in self._linker.keywords
                scope[argument.arg] = argument.arg if kept else f"a{self._arguments}"
                argument.arg, argument.annotation = (
                    scope[argument.arg],
                    argument.annotation if native else None,
                )
                self._arguments += 1
            if not (native or isinstance(node, ast.Lambda)):
                node.returns = None
        self._scopes.append(scope)
        self.generic_visit(node)
        self._scopes.pop()
        self._arguments = before
        return node

    def _local(self, name: str) -> str | None:
        return next((scope[name] for scope in reversed(self._scopes) if name in scope), None)

    def _refer(self, key: Key) -> ast.expr:
        key = self._linker.follow(key)
        if (value := self._linker.constant(key)) is not None:
            return ast.parse(str(value), mode="eval").body
        self.needs.append(key)
        return ast.Name(self._linker.name(key))

    def visit_Name(self, node: ast.Name) -> ast.expr:
        module = self._linker.modules[self._module]
        if local := self._local(node.id):
            return ast.Name(local)
        if node.id in module.theirs:
            self.imports.add(module.theirs[node.id])
        elif isinstance(node.ctx, ast.Load) and (node.id in module.definitions or node.id in module.ours):
            return self._refer((self._module, node.id))
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if isinstance(node.value, ast.Name) and not self._local(node.value.id):
            module, name = self._linker.modules[self._module].ours.get(node.value.id, ("", "no module"))
            if not name:
                return self._refer((module, node.attr))
        return self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        """MicroPython builds no tuple for `a, b = c, d`, but does for the parentheses that `unparse` adds."""
        self.generic_visit(node)
        if isinstance(node.value, ast.Tuple) and len(node.value.elts) > 1:
            node.value = ast.Name(ast.unparse(node.value)[1:-1])
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST | None:
        return self.visit(node.args[0]) if ast.unparse(node.func) == "const" else self.generic_visit(node)


class Linker:
    def __init__(self, sources: dict[str, str]) -> None:
        """`sources` is the text of every firmware module, by its dotted name."""
        self.modules = {name: _read(source, set(sources)) for name, source in sources.items()}
        nodes = [node for module in self.modules.values() for node in ast.walk(module.tree)]
        self.keywords = {"self"} | {node.arg for node in nodes if isinstance(node, ast.keyword)}
        shorten_attributes([module.tree for module in self.modules.values()])
        self._sources = {
            (name, key): ast.unparse(node)
            for name, module in self.modules.items()
            for key, node in module.definitions.items()
        }
        self._homes: dict[Key, tuple[str, str]] = {}  # the unit and the name of each resident definition
        self._names: dict[Key, str] = {}  # in the unit being linked

    def follow(self, key: Key) -> Key:
        while key[1] in self.modules[key[0]].ours:
            key = self.modules[key[0]].ours[key[1]]
        return key

    def _rewrite(self, key: Key) -> tuple[ast.stmt, _Rewriter]:
        node, rewriter = ast.parse(self._sources[key]).body[0], _Rewriter(self, key[0])
        rewriter.visit(node)
        return node, rewriter

    def constant(self, key: Key) -> int | None:
        """The value of a top-level integer that a board holds without the heap."""
        if not isinstance(self.modules[key[0]].definitions[key[1]], ast.Assign):
            return None
        node = self._rewrite(key)[0]
        assert isinstance(node, ast.Assign)
        arithmetic = ast.Constant | ast.BinOp | ast.UnaryOp | ast.operator | ast.unaryop
        if not all(isinstance(part, arithmetic) for part in ast.walk(node.value)):
            return None
        value = eval(ast.unparse(node.value), {})
        return value if type(value) is int and abs(value) < 1 << 30 else None

    def name(self, key: Key) -> str:
        is_class = isinstance(self.modules[key[0]].definitions[key[1]], ast.ClassDef)
        return self._names.setdefault(key, key[1] if is_class else f"_{len(self._names)}")

    def link(self, unit: str, exports: list[str], bases: tuple[str, ...]) -> str:
        """The unit's source. `bases` are the resident units that are loaded whenever it is."""
        self._names = {}
        placed: dict[Key, str] = {}
        seen: set[Key] = set()
        imports: set[str] = set()

        def place(key: Key) -> None:
            if key in seen:
                return
            seen.add(key)
            home, name = self._homes.get(key, ("", ""))
            if home in bases:
                imports.add(f"from {home} import {name} as {self.name(key)}")
                return
            node, rewriter = self._rewrite(key)
            imports.update(rewriter.imports)
            for needed in rewriter.needs:
                place(needed)
            if isinstance(node, ast.Assign):
                node.targets = [ast.Name(self.name(key))]
            elif isinstance(node, ast.FunctionDef):
                node.name = self.name(key)
            placed[key] = ast.unparse(node)

        aliases = []
        for export in exports:
            place(key := self.follow((unit, export)))
            aliases += [f"{export} = {self.name(key)}"] * (export != self.name(key))
        if unit in RESIDENT:
            self._homes |= {key: (unit, self.name(key)) for key in placed}
        return "\n".join([*sorted(imports), *placed.values(), *aliases, ""])


def link(sources: dict[str, str]) -> dict[str, str]:
    """The source of each unit: the resident ones, the drivers, and whatever a function imports when it needs it."""
    linker = Linker(sources)
    exports = {
        "splinemon": ["Monitor", "NO_READING"],
        "splinemon.device": ["Device"],
        "splinemon.drivers": [],
    }
    exports |= {
        name: ["open_driver"] for name, each in linker.modules.items() if "open_driver" in each.definitions
    }
    for module in linker.modules.values():
        for node in ast.walk(module.tree):
            if (
                isinstance(node, ast.ImportFrom)
                and node.module in sources
                and _inside_function(node, module.tree)
            ):
                exports[node.module] = sorted(
                    {*exports.get(node.module, []), *(alias.name for alias in node.names)}
                )
    bases = {"splinemon": (), "splinemon.device": RESIDENT[:1], "splinemon.tuning": RESIDENT[:1]}
    return {unit: linker.link(unit, names, bases.get(unit, RESIDENT)) for unit, names in exports.items()}


def _inside_function(node: ast.AST, tree: ast.Module) -> bool:
    return any(node in ast.walk(top) for top in tree.body if isinstance(top, ast.FunctionDef | ast.ClassDef))
