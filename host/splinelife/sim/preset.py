"""Settings for a simulated controller that has none yet."""

import secrets
from collections.abc import Sequence

from splinelife.axis import Axis, settings_text
from splinelife.axis.several import places_for
from splinelife.sim.rig import Rig


def preset(rig: Rig, axes: Sequence[Axis]) -> list[str]:
    """An axis that has settings keeps them. Returns warnings."""
    on_board, warnings = rig.device.axes, []
    for axis, place in zip(axes, places_for([axis.name for axis in axes], on_board.names()), strict=True):
        text = settings_text(axis.settings)
        try:
            if place is None:
                on_board.add({"settings": text}, secrets.token_hex(4))
            elif on_board.all[place].keeper.settings_text is None:
                on_board.all[place].maintain("configure", {"settings": text})
            elif on_board.all[place].keeper.settings_text != text:
                warnings.append(
                    f"the state folder holds other settings than those of '{axis.name}', and keeps them. "
                    "Use 'splinelife configure'."
                )
        except (OSError, ValueError) as error:
            warnings.append(f"cannot store the settings of '{axis.name}': {error}.")
    return warnings
