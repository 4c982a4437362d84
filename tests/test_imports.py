"""Our own modules are imported at the top of a file, and never in a cycle."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import fewnomial

ROOT = Path(fewnomial.__file__).parent
TREES = {
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text(encoding="utf-8")
    )
    for path in sorted(ROOT.rglob("*.py"))
}
# Jupyter asks a result itself for its display, which lies many layers above it.
NOTEBOOK_HOOK = "fewnomial.display"


def imported(tree):
    """Our modules that the import statements under this node name."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in TREES)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            if node.module in TREES:
                members = (f"{node.module}.{alias.name}" for alias in node.names)
                yield from (name if name in TREES else node.module for name in members)


def test_no_module_of_ours_is_imported_inside_a_function():
    found = {
        f"{name}.{node.name} imports {module}"
        for name, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef) and name != NOTEBOOK_HOOK
        for module in imported(node)
    }
    assert not found, "\n".join(sorted(found))


def test_imports_have_no_cycle_even_for_type_checkers():
    graph = {name: set(imported(tree)) - {name} for name, tree in TREES.items() if name != NOTEBOOK_HOOK}
    TopologicalSorter(graph).prepare()
