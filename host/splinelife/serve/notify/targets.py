"""Where notifications go: Apprise URLs. A URL may hold a password or a token, so no part of one is ever shown."""

import hashlib
import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import apprise

from splinelife.errors import InputError, LinkError
from splinelife.files import read_text
from splinelife.serve.notify.messages import Message

MAX_TARGETS = 20
_TYPES = {
    "alarm": apprise.NotifyType.FAILURE,
    "warning": apprise.NotifyType.WARNING,
    "ok": apprise.NotifyType.SUCCESS,
}

_LOG = logging.getLogger("apprise")
_LOG.propagate = False  # its lines quote the URLs
_LOG.setLevel(logging.DEBUG)  # only at this level does it say why a delivery failed


def _service(url: str) -> apprise.Apprise:
    """Made anew for each message, since a connection that has idled for days may be dead without a sign."""
    asset = apprise.AppriseAsset(
        app_id="splinelife", app_desc="splinelife", async_mode=False, image_url_mask="", image_url_logo=""
    )
    service = apprise.Apprise(asset=asset)
    service.add([url])  # as a list, so that a comma does not split it
    return service


def _cause(log: str) -> str:
    """Why Apprise failed, in our own words: its own could hold a secret."""
    if status := re.search(r"error=([1-5]\d\d)\b", log):
        return f"the server answered with HTTP status {status[1]}"
    if re.search(r"\b53[045]\b|authenticat|not authorized|bad user", log, re.I):
        return "the server refused the user name or the password"
    if re.search(r"certificate|\bSSL\b|STARTTLS", log, re.I):
        return "no secure connection could be made"
    if re.search(r"timed out", log, re.I):
        return "the server did not answer in time"
    if re.search(r"refused|not known|name resolution|getaddrinfo|unreachable", log, re.I):
        return "the server could not be reached"
    return "the server could not be reached, or did not take the message"


@dataclass(frozen=True)
class Target:
    label: str  # what may be shown, such as "--notify 2 (mailto)"
    url: str = field(repr=False)

    @property
    def key(self) -> str:
        return hashlib.sha256(self.url.encode(errors="replace")).hexdigest()[:16]

    def send(self, message: Message) -> None:
        """Raises LinkError."""
        log: list[str] = []
        try:
            sent = _service(self.url).notify(
                message.body,
                message.title,
                _TYPES[message.level],
                body_format=apprise.NotifyFormat.TEXT,
                log_callback=lambda entry, _: log.append(entry.message),
                log_level=logging.DEBUG,
            )
        except Exception:  # a plugin's traceback could hold a secret, and must not end the deliveries
            raise LinkError(f"cannot notify {self.label}: Apprise failed on this URL.") from None
        if not sent:
            failures = "\n".join(line for line in log if re.search(r"Exception:|error=", line))
            raise LinkError(f"cannot notify {self.label}: {_cause(failures)}.")


def _target(url: str, source: str) -> Target:
    try:
        valid = len(_service(url)) == 1
    except Exception:
        valid = False
    if not valid:
        raise InputError(
            f"{source} is not a URL that Apprise can use. It is not shown here, as it may hold a secret. "
            "An example is mailtos://USER:PASSWORD@example.com?to=fitter@example.com; docs/serve.md has more."
        )
    return Target(f"{source} ({url.partition('://')[0]})", url)


def read_targets(urls: Sequence[str], files: Sequence[str]) -> list[Target]:
    """A file has one URL a line. Blank lines, and those that start with #, are skipped."""
    sources = {url.strip(): f"--notify number {number}" for number, url in enumerate(urls, 1)}
    for path in files:
        if "://" in path:
            raise InputError("--notify-file takes a file with one URL a line. Give a URL with --notify.")
        lines = [(number, line.strip()) for number, line in enumerate(read_text(path).split("\n"), 1)]
        listed = {line: f"line {number} of {path}" for number, line in lines if line and line[0] != "#"}
        if not listed:
            raise InputError(f"{path} holds no URL, so nobody would be told. Put one on each line.")
        sources |= listed
    if len(sources) > MAX_TARGETS:
        raise InputError(f"one 'serve' notifies up to {MAX_TARGETS} URLs, not {len(sources):,}.")
    return [_target(url, source) for url, source in sources.items()]
