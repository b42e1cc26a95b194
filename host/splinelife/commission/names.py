"""Shortens the firmware's attribute names for the linker. On a board, every distinct name costs heap for good."""

import ast
import io

# What a user's program may call, with its arguments' names.
API = {
    *(
        "__init__",
        "update",
        "status",
        "totals",
        "rehome",
        "configure",
        "add_time",
        "monitor",
        "poll",
        "sample",
    ),
    *("save", "lubricated", "acknowledge", "contact", "run", "serve"),
}
# Names that we define and that objects of others have too: the hardware seam, a link's port, and built-in types.
_SHARED = {
    *(
        "open_driver",
        "peripherals",
        "ticks_ms",
        "ticks_us",
        "sleep_us",
        "folder",
        "console",
        "driver",
        "output",
        "switch",
        "uart",
    ),
    *("hardware", "value"),
    *(name for kind in (dict, list, str, bytearray, io.FileIO) for name in dir(kind)),
}
_PRIVATE_NAMES = 24


def is_private(name: str) -> bool:
    return name.startswith("_") and not name.startswith("__")


def _uses(tree: ast.Module) -> list[tuple[ast.AST, str, bool]]:
    """Each node that holds an attribute's name, with the field that holds it and whether it defines the name."""
    imported = {alias.asname or alias.name for alias in ast.walk(tree) if isinstance(alias, ast.alias)}
    found: list[tuple[ast.AST, str, bool]] = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            owner = node.value.id if isinstance(node.value, ast.Name) else ""
            if owner not in imported or owner.istitle():  # not a module's
                found.append((node, "attr", isinstance(node.ctx, ast.Store)))
        elif isinstance(node, ast.ClassDef):
            found += [(method, "name", True) for method in node.body if isinstance(method, ast.FunctionDef)]
    return found


def shorten_attributes(trees: list[ast.Module]) -> None:
    """A private name belongs to its module, so all modules reuse the same few. The others are shared by all."""
    nodes = [node for tree in trees for node in ast.walk(tree)]
    kept = API | _SHARED | {node.value for node in nodes if isinstance(node, ast.Constant)}
    bodies = [node.body for node in nodes if isinstance(node, ast.ClassDef)]
    assigned = [
        part for body in bodies for node in body if isinstance(node, ast.Assign) for part in ast.walk(node)
    ]
    kept |= {node.id for node in assigned if isinstance(node, ast.Name)}
    uses = [_uses(tree) for tree in trees]
    ours = {getattr(node, field) for found in uses for node, field, defines in found if defines}
    shared = {
        name: f"_{number}"
        for number, name in enumerate(sorted(n for n in ours - kept if n[0] != "_"), _PRIVATE_NAMES)
    }
    for found in uses:
        short = dict(shared)
        for node, field, _ in found:
            name = getattr(node, field)
            if is_private(name) and name not in kept:
                short.setdefault(name, f"_{len(short) - len(shared)}")
            setattr(node, field, short.get(name, name))
        assert len(short) - len(shared) <= _PRIVATE_NAMES
