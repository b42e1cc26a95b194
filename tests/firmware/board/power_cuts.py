"""Cuts the power while the firmware writes, and checks what the board comes back with."""

import json
import random
import sys

from pico_flash import Board, Flash, formatted

task = json.loads(sys.stdin.readline())
random.seed(task["seed"])


def untouched(old, new):
    return old


def finished(old, new):
    return new


def torn(old, new):
    """Done up to some byte, and that byte's neighbours half done."""
    end = random.randint(0, len(new))
    weak = bytes(b | random.getrandbits(8) for b in new[end : end + 8])
    return new[:end] + weak + old[end + len(weak) :]


def act(board, action, number):
    if action == "save":
        assert board.device.save()
        return
    if action == "wait":  # the board saves by itself: an increment, where one will do
        board.wait(3000)
        return
    if action == "log":
        board.device.monitor.add_time(7 * 3_600_000)
        board.device.axis.log_alarm("sensor_fault", "n%d" % number)
        board.wait(100)
        return
    args = {"note": "n%d" % number}
    if action == "configure":
        args["settings"] = task["settings"][number % 2]
    elif action == "restore":
        args["book"] = task["backup"]
    assert board.ask(number + 1, action, args)[0] == "ok"


def attempt(blocks, action, number):
    """Boot on a copy of the flash, move, and act. Returns the flash afterwards."""
    flash = Flash(blocks[:], [])
    board = Board(flash)
    assert not flash.journal, "written at boot"
    board.move(1000 << (number % 2 if action == "wait" else number % 9))
    act(board, action, number)
    return flash


def cut_short(blocks, journal, cut_at, noise):
    """The flash if the power had gone in this write or erase."""
    flash = Flash(blocks[:])
    for operation in journal[:cut_at]:
        flash.change(*operation)
    number, at, data = journal[cut_at]
    flash.change(number, at, noise(flash.blocks[number][at : at + len(data)], data))
    return flash.blocks


def state_of(blocks):
    return Board(Flash(blocks[:])).state()


def cut(blocks, action, number, every):
    """Returns the flash after one of the cuts, and how many gave the state before and the state after."""
    whole = attempt(blocks, action, number)
    before, after = state_of(blocks), state_of(whole.blocks)
    assert before != after or action == "configure"
    operations = len(whole.journal)
    if every:
        cuts = [(at, noise) for at in range(operations) for noise in (untouched, torn, torn, finished)]
    else:
        cuts = [(random.randrange(operations), torn) for _ in range(min(25, 8 * operations))]
    counts, survivor = [0, 0], whole.blocks
    for at, noise in cuts:
        survivor = cut_short(blocks, whole.journal, at, noise)
        state = state_of(survivor)
        assert state in (before, after), (action, number, at, before, state, after)
        assert not set(state[-1]) & {"history_lost", "record_damaged", "storage_fault"}
        counts[state == after] += 1
    return whole.blocks if every or random.getrandbits(1) else survivor, counts


def main():
    blocks, results = formatted(), []
    for number, action in enumerate(task.get("every", ())):
        blocks, counts = cut(blocks, action, number, True)
        results.append(counts)
    if "random" in task:
        blocks = attempt(blocks, "configure", 0).blocks
    while sum(map(sum, results)) < task.get("random", 0):
        action = random.choice(
            ["save"] * 4 + ["wait"] * 24 + ["log", "configure", "lubricated", "restore", "replaced"]
        )
        blocks, counts = cut(blocks, action, len(results) + 1, False)
        results.append(counts)
    print(json.dumps(results))


main()
