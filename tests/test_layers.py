"""Pages and commands may read the store, but change it only through `service`."""

import ast
import inspect
from pathlib import Path

ROOT = Path(__file__).parent.parent
CALLERS = ("pages", "scheduler/ui", "scheduler/commands")


def attributes(tree):
    return [node for node in ast.walk(tree) if isinstance(node, ast.Attribute)]


def writing_methods(part):
    """Those that open a transaction for writing, themselves or through another method."""
    (definition,) = ast.parse(inspect.getsource(type(part))).body
    uses = {
        method.name: {node.attr for node in attributes(method)}
        for method in definition.body
        if isinstance(method, ast.FunctionDef)
    }
    writing = {"writing"}
    while more := {name for name, used in uses.items() if used & writing} - writing:
        writing |= more
    return writing | {"connect"}


def test_no_page_or_command_calls_a_method_of_the_store_that_writes(store):
    writes = {
        (name, method)
        for name, part in vars(store).items()
        if type(part).__module__.startswith("scheduler.store")
        for method in writing_methods(part)
    }
    assert {("shop", "edit"), ("orders", "add"), ("database", "writing")} <= writes
    found = [
        f"{path.relative_to(ROOT)}:{node.lineno} {ast.unparse(node)}"
        for folder in CALLERS
        for path in (ROOT / folder).rglob("*.py")
        for node in attributes(ast.parse(path.read_bytes()))
        if isinstance(node.value, ast.Attribute) and (node.value.attr, node.attr) in writes
    ]
    assert found == []
