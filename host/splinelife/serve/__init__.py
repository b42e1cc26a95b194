"""Many boards on one live page and in Prometheus: `fleet` polls, `page` and `metrics` show, `web` serves.

`notify` tells people of what changes.
"""

from importlib.resources import files


def alert_rules() -> str:
    """The Prometheus alert rules, as YAML."""
    return (files(__name__) / "alerts.yml").read_text(encoding="utf-8")
