"""What a reader of a status should know before trusting its figures."""

from splinecore import model
from splinecore.shapes import Settings, Status
from splinelife.wording.doubts import high_load_doubt, load_factor_doubt

READINGS_A_STROKE = 20
"""With fewer, the load's shape along the stroke is lost."""
TOO_LOW = ("history_lost", "newer_format", "history_behind")
"""With one of these alarms, the totals lack earlier travel."""
ALARM_ADVICE = {
    "lube_soon": "Relubrication is due soon.",
    "lube_due": "Relubrication is due. Grease the nut, then run 'splinelife lubricated'.",
    "life_warning": "The life used has passed the warning level. Plan a replacement.",
    "life_exceeded": "The rated life is used up. After fitting a new part, run 'splinelife replaced'.",
    "overload": "The part was overloaded. Inspect it, then run 'splinelife acknowledge'.",
    "sensor_fault": "A sensor gives no valid reading. Run 'splinelife diagnose'.",
    "history_lost": "The stored totals were lost, so these figures are too low. Use 'splinelife restore' or 'correct'.",
    "position_fault": "A step was longer than the stroke. Check the encoder, then run 'splinelife acknowledge'.",
    "uncalibrated": "A sensor has no scale, so there is no life figure. Run 'splinelife calibrate'.",
    "not_configured": "The board has no valid settings and is not counting. Run 'splinelife configure'.",
    "storage_fault": "The flash is full or failing, so the totals are not saved. Run 'splinelife backup' now.",
    "record_damaged": "One stored copy was damaged and the other was used. Run 'splinelife acknowledge'.",
    "newer_format": "Newer firmware wrote the stored totals; they are kept but not shown. Deploy that firmware again.",
    "no_travel": (
        "The load works as usual, but the position does not move, so travel is being missed. "
        "Check the encoder and both its channels, then enter the missed travel with 'splinelife correct'."
    ),
    "no_load": (
        "The axis travels with no more load than noise, so wear is being missed. "
        "Check the load cell, its supply and its mounting, then run "
        "'splinelife correct --reprice --mean-load-n N' with the usual load."
    ),
    "short_stroke": "Short strokes do not spread the grease. Run the axis over a long stroke.",
    "unsaved": (
        "Counted travel is waiting to be saved, and a power cut would lose it. "
        "Let the axis rest, or have its program call save()."
    ),
    "counting_stopped": (
        "The board was powered but not counting, so travel may be missing. "
        "Enter it with 'splinelife correct', then run 'splinelife acknowledge'."
    ),
    "history_behind": (
        "This board has less history than the PC's record of the axis, so these figures are too low. "
        "Run 'splinelife restore --last'."
    ),
}


def advice(status: Status, settings: Settings | None) -> list[str]:
    """Warnings about how far the figures hold."""
    if settings is None:
        return []
    notes = []
    spline = settings["spline"]
    load_factor = settings["factors"]["load"]
    if doubt := load_factor_doubt(spline["load_factor_bands"], load_factor, status["top_speed_m_s"]):
        notes.append(doubt)
    if status.get("full_extension_assumed"):
        notes.append(
            "the position along the stroke is not known, so the overhung load is charged at full extension."
        )
    if status["impossible_steps"]:
        notes.append(
            f"{status['impossible_steps']:,} steps were longer than the stroke and were not counted."
        )
    if status["unmeasured_km"] > 0.01 * status["distance_km"] and status["mean_load_n"] is not None:
        share = status["unmeasured_km"] / status["distance_km"]
        notes.append(
            f"{share:.0%} of the travel had no valid reading, and is charged at the load measured just before it."
        )
    readings = status.get("readings_per_stroke", READINGS_A_STROKE)
    if readings < READINGS_A_STROKE:
        notes.append(
            f"the load is read only about {readings} times in a stroke, so short peaks are missed or misplaced. "
            "Use a faster converter or rate."
        )
    if doubt := high_load_doubt(status["mean_load_n"], spline["c_n"], "mean load"):
        notes.append(doubt)
    range_n = 2 ** model.range_bits(settings)
    if (status["peak_load_n"] or 0) > 0.999 * range_n:
        notes.append(f"a load reached the range limit of {range_n:,} N and was charged at that limit.")
    return notes
