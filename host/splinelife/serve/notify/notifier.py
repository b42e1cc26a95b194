"""Keeps one recipient told. It sends from a thread of its own, so a slow server delays nothing else."""

import copy
import threading
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Self

from splinelife.errors import LinkError
from splinelife.plant.recording import HISTORY_BEHIND
from splinelife.serve.notify.changes import SILENT, Patience, Told, Watch
from splinelife.serve.notify.ledger import Account, Ledger
from splinelife.serve.notify.messages import message
from splinelife.serve.poller import Look

if TYPE_CHECKING:  # Apprise is slow to load, and a `serve` without a URL does not need it
    from splinelife.serve.notify.targets import Target

FIRST_RETRY_S, LAST_RETRY_S = 1.0, 300.0
MAX_WAITING = 100
"""Messages kept for one axis while they cannot be sent. One more drops the oldest."""
_CLOSE_S = 3.0


def _alarms(look: Look, told: Told) -> list[str] | None:
    """None for a silent board. While the record cannot be read, `history_behind` stays as it was."""
    if not (look.up and look.reading):
        return None
    alarms = look.reading.status["alarms"]
    if look.history_id is None and HISTORY_BEHIND in told.standing and HISTORY_BEHIND not in alarms:
        return [*alarms, HISTORY_BEHIND]
    return alarms


class Notifier:
    """`see` queues the news, and never waits for the network. Sending goes on inside a `with` block."""

    def __init__(self, target: "Target", patience: Patience, warn: Callable[[str], None]) -> None:
        self._target = target
        self._patience = patience
        self._warn = warn
        self._ledger = Ledger(target.key, warn)
        self._accounts = {account.slot: account for account in self._ledger.load()}
        self._told_by_name = {each.name: (each.slot, each.told) for each in self._accounts.values()}
        self._watches: dict[str, Watch] = {}  # of the slots that this `serve` polls
        self._lock = threading.Lock()
        self._news = threading.Event()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._deliver, daemon=True)

    def _told_elsewhere(self, look: Look, looks: Sequence[Look]) -> Told | None:
        """What was told of this axis on another port, unless that port still has an axis of this name."""
        if look.name not in self._told_by_name:
            return None
        slot, told = self._told_by_name[look.name]
        if any(
            other.slot == slot and other is not look and other.up and other.name == look.name
            for other in looks
        ):
            return None
        return copy.deepcopy(told)

    def _follow_name(self, account: Account, look: Look, looks: Sequence[Look]) -> None:
        """Another axis is on this port now: after a change of cables, its alarms are its own."""
        told = self._told_elsewhere(look, looks)
        if told or account.name:
            told = told or Told()
            told.standing = [name for name in told.standing if name != SILENT]
            if SILENT in account.told.standing:
                told.standing.append(SILENT)
            account.told = told
            self._watches[look.slot] = Watch(told, self._patience)
        account.name = look.name
        self._told_by_name[look.name] = look.slot, account.told
        self._ledger.save(account)

    def _see_one(self, look: Look, looks: Sequence[Look], now_s: float, unix_s: float) -> None:
        account = self._accounts.setdefault(look.slot, Account(look.slot))
        if look.slot not in self._watches:
            self._watches[look.slot] = Watch(account.told, self._patience)
            self._news.set()  # messages may be left from before a restart
        if not (look.up or look.problem):  # its first reading is on its way
            return
        if look.up and look.name and look.name != account.name:
            self._follow_name(account, look, looks)
        watch = self._watches[look.slot]
        before = list(watch.told.standing)
        for change in watch.see(_alarms(look, watch.told), now_s, unix_s):
            account.waiting.append(message(change, account.name or look.last_name, look, unix_s))
        if len(account.waiting) > MAX_WAITING:
            del account.waiting[:-MAX_WAITING]
            self._warn(f"too many messages wait for {self._target.label}, so the oldest was dropped.")
        if watch.told.standing != before:
            self._ledger.save(account)
            self._news.set()

    def see(self, looks: Sequence[Look], now_s: float | None = None) -> None:
        now_s = time.monotonic() if now_s is None else now_s
        with self._lock:
            for look in looks:
                self._see_one(look, looks, now_s, time.time())

    def send_next(self) -> bool:
        """Send the oldest message; False if none waits. Raises LinkError, and then the message stays."""
        with self._lock:
            accounts = [self._accounts[slot] for slot in self._watches if self._accounts[slot].waiting]
            if not accounts:
                return False
            account = min(accounts, key=lambda each: each.waiting[0].unix_s)
            oldest = account.waiting[0]
        self._target.send(oldest)
        with self._lock:
            account.waiting = [each for each in account.waiting if each is not oldest]
            self._ledger.save(account)
        return True

    def _deliver(self) -> None:
        retry_s = 0.0
        while not self._stopping.is_set():
            self._news.clear()
            try:
                sent = self.send_next()
            except LinkError as error:
                if not retry_s:
                    self._warn(f"{error} The message is kept, and will be tried again.")
                retry_s = min(LAST_RETRY_S, max(FIRST_RETRY_S, 2 * retry_s))
                self._stopping.wait(retry_s)
                continue
            if retry_s:
                self._warn(f"{self._target.label} could not be notified, and now can.")
                retry_s = 0.0
            if not sent and not self._stopping.is_set():
                self._news.wait()

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        """Waits a little for a message on its way, which the next start would otherwise send again."""
        self._stopping.set()
        self._news.set()
        self._thread.join(_CLOSE_S)
