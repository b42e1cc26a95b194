"""The nut's preload: `spline.preload_n`, or `spline.preload` with the name of a catalogue grade."""

from dataclasses import replace

from splinelife.catalog.part import Part, Preload
from splinelife.catalog.reader import name_key
from splinelife.tomlfile import Table

PRELOAD_KEYS = ("preload_n", "preload")


def _grade(part: Part, name: str) -> Preload | None:
    """By the maker's name for it, or by its level."""
    for preload in part.preloads:
        if name_key(name) in (name_key(preload.grade), preload.level):
            return preload
    return None


def _named_grade(table: Table) -> str:
    """Empty where the table names none."""
    if not isinstance(table.values.get("preload", ""), str):
        table.fail(
            "preload", f'names a grade, such as "light". For a force, write {table.path("preload_n")}.'
        )
    name = table.text("preload", "")
    return "" if name_key(name) == "none" else name


def lacks_grade(part: Part, table: Table) -> bool:
    """Whether the maker lists the part's grades, and the table's is not among them."""
    name = _named_grade(table)
    return bool(name and part.preloads) and _grade(part, name) is None


def grade_problem(part: Part, table: Table) -> str:
    """Why the table's grade gives no force for this part. Empty if it does, or if the table names no grade."""
    name = _named_grade(table)
    if not name:
        return ""
    grade = _grade(part, name)
    remedy = f"ask the maker for the force, and give it as {table.path('preload_n')}"
    if not part.preloads:
        return f"no preload grades are known for {part.model}: {remedy}"
    if grade is None:
        levels = ", ".join(f'"{preload.level}"' for preload in part.preloads)
        return f"{part.model} is not sold with the preload '{name}': its grades are {levels}"
    if grade.fraction_of_c is None and grade.level != "none":
        return f"{part.maker} does not state the grade {grade.grade} as a share of C: {remedy}"
    return ""


def with_preload(part: Part, table: Table) -> Part:
    """The part with the table's preload. A grade counts at the top of its range, or not at all if it has none."""
    if "preload" not in table:
        return replace(part, preload_n=table.number("preload_n", 0, low=0, high=1e9))
    if "preload_n" in table:
        table.fail("preload", f"and {table.path('preload_n')} both set the preload. Keep one of them.")
    grade = _grade(part, _named_grade(table))
    if grade is None or grade.fraction_of_c is None:
        return part
    return replace(part, preload_n=round(grade.fraction_of_c[1] * part.c_n, 6), preload_grade=grade)


def with_checked_preload(part: Part, table: Table) -> Part:
    """As `with_preload`, for the one part that the user has named: a preload that it cannot have is refused."""
    part = with_preload(part, table)
    if problem := grade_problem(part, table):
        table.fail("preload", f"cannot be used, because {problem}.")
    if part.preload_n > part.c_n / 2:
        table.fail(
            "preload_n" if "preload_n" in table else "preload",
            f"is above C/2 = {part.c_n / 2:,.0f} N. Give it in newtons; a medium preload is about 0.06 of C.",
        )
    return part
