"""The calculation sheet of `size -o`: one part against one duty, written out for a reviewer with a calculator."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from splinecore import __version__
from splinecore.masses import GRAVITY_M_S2
from splinelife.report.page import Table, sentence
from splinelife.report.sheet import inputs, nut
from splinelife.report.sheet.shaft import write_shaft
from splinelife.report.sheet.working import Working, number
from splinelife.sizing import shaft, words
from splinelife.sizing.assess import Assessment
from splinelife.sizing.duty import Duty
from splinelife.sizing.loads import Loads, PlannedLoads
from splinelife.wording.figures import plain

_CONSTANTS = {
    "g": (GRAVITY_M_S2, "m/s²"),
    "E": (shaft.YOUNG_N_MM2, "N/mm²"),
    "G": (shaft.SHEAR_MODULUS_N_MM2, "N/mm²"),
    "ρ": (shaft.DENSITY_KG_MM3, "kg/mm³"),
    "σ": (shaft.BENDING_LIMIT_N_MM2, "N/mm² allowed in bending"),
    "τ": (shaft.TORSION_LIMIT_N_MM2, "N/mm² allowed in torsion"),
}


def _subscripts(text: str) -> Markup:
    return Markup(re.sub(r"(?<![\w.])([^\W\d_])_([^\W_²³⁴]+)", r"\1<sub>\2</sub>", str(escape(text))))


def _checks_table(result: Assessment) -> Table:
    return Table(words.CHECK_HEADERS, [words.check_row(check) for check in result.checks], numeric=(1, 2, 3))


def sheet_html(duty: Duty, loads: Loads, result: Assessment, files: Sequence[str]) -> str:
    """A page that fetches nothing. `files` are those that the calculation was made from."""
    ratings = inputs.ratings(duty, result)
    work = Working()
    work.know(**{symbol: value for symbol, (value, _) in _CONSTANTS.items()})
    work.know(**{rating.symbol: rating.value for rating in ratings})
    work.know(**{symbol: value for symbol, _, value, _ in inputs.duty_values(duty, result)})
    nut.write_loads(work, duty, loads, result)
    load_blocks = work.take_blocks()
    nut.write_life(work, duty, result)
    nut.write_static_safety(work, loads, result)
    nut_blocks = work.take_blocks()
    write_shaft(work, duty, loads, result)
    shaft_blocks = work.take_blocks()
    used = [rating for rating in ratings if rating.symbol in work.used | {"C", "C_0"}]

    environment = Environment(
        loader=PackageLoader("splinelife.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(sentence=sentence, subscripts=_subscripts, number=number)
    page = environment.get_template("sheet.html").render(
        version=__version__,
        made=datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
        files=files,
        duty=duty,
        result=result,
        peaks=loads.shaft,
        verdict=words.verdict_text(result),
        notes=words.notes(result.checks),
        advice=words.advice_text(result.preload, result.part.model) if result.preload else "",
        checks=_checks_table(result),
        duty_values=inputs.duty_table(duty, result),
        masses=inputs.masses_table(duty),
        phases=inputs.phases_table(duty, loads.phases) if isinstance(loads, PlannedLoads) else None,
        ratings=inputs.ratings_table(duty, result.part, used),
        corrections=inputs.corrections_table(result.part, used),
        constants=[(symbol, *rest) for symbol, rest in _CONSTANTS.items() if symbol in work.used],
        load_blocks=load_blocks,
        nut_blocks=nut_blocks,
        shaft_blocks=shaft_blocks,
    )
    return plain(page).encode(errors="replace").decode()  # a file's name may not be valid Unicode
