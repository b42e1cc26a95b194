"""import-linter compares siblings, so it misses a circle through a package's own __init__.py."""

from graphlib import TopologicalSorter

import grimp


def test_no_module_imports_itself_by_way_of_others():
    graph = grimp.build_graph("splinelife", "splinecore", "splinemon", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(TopologicalSorter(imports).static_order())  # raises CycleError, which names the circle
    assert order.index("splinecore.totals") < order.index("splinelife.mirror")
