"""Runs one check. Standard input gives its module, its name, its arguments and the axes."""

import json
import sys

job = json.loads(sys.stdin.readline())

import boards  # noqa: E402, F401 (before anything else imports sys)
import rig  # noqa: E402
import world  # noqa: E402

rig.AXES.update(job["axes"])
result = getattr(__import__(job["module"]), job["name"])(*job["args"])
print(json.dumps({"result": result, "broken_rules": world.broken_rules}))
