"""LinuxCNC's halscope, whose logs have no column of time but state their period in the first line."""

import re
from dataclasses import replace

from splinelife.logs.delimited import DelimitedTable

PERIOD = re.compile(rb'"?(?:# )?Sampling period is (\d{1,18}) n[sS]')
UNUSED_CHANNEL = "(null)"


def with_stated_period(table: DelimitedTable, head: bytes) -> DelimitedTable:
    if stated := PERIOD.match(head):
        table.columns = [replace(column, interval_s=int(stated[1]) / 1e9 or None) for column in table.columns]
    return table
