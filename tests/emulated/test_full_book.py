"""The heap's worst case: the longest service book that years can leave, on the emulated RP2040."""

from pico import Pico, firmware_files

from splinecore import book
from splinelife import connect, load_axis
from support import ROOT
from support.bench import Bench

NOTE = "n" * book.MAX_NOTE_BYTES


def worn_flash(folder):
    bench = Bench(folder, load_axis(ROOT / "docs" / "examples" / "pico-axis.toml"))
    for number in range(book.MAX_EVENTS):
        for octave in range(4, 15):
            bench.move(50_000, 32_768 + (1 << octave), 40_000, seconds=0.1)
        if number < book.MAX_PARTS:
            bench.board.replaced(NOTE)
        else:
            bench.board.correct(100, add=True, note=NOTE)
    return {f"splinelife-data/{name}": content for name, content in bench.flash().items()}


def test_a_full_book_is_backed_up_added_to_and_restored(image, tmp_path):
    flash = worn_flash(tmp_path)
    assert len(flash["splinelife-data/book.a"]) > 14_000
    pico = Pico(image, firmware_files(main=True) | flash)
    pico.mcu.adc.channel_values[:2] = 3000, 2500
    with pico, connect(pico.url, timeout_s=600) as board:
        backup = board.backup()
        board.replaced(NOTE)
        board.restore(backup, note=NOTE)
        after = board.backup()
    assert after.totals.distance == backup.totals.distance > 0
    assert [entry["event"] for entry in after.content["log"][-2:]] == ["corrected", "restored"]
