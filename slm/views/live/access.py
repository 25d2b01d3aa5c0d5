"""Who may see the live page. It tells whether anybody is at home, and it can reset the meter."""

import hmac
import ipaddress
import re
import secrets
import socket
from collections.abc import Mapping
from dataclasses import dataclass

from slm.errors import UsageError

_TOKEN = re.compile(r"[\w.~-]{8,128}", re.ASCII)
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9.-]+))(?::\d{1,5})?", re.ASCII)


@dataclass(frozen=True)
class Access:
    """The address to listen on, and the token if one is needed. Make one with `Access.of`."""

    host: str
    token: str | None

    @classmethod
    def of(cls, host: str, token: str | None) -> "Access":
        """Check the options. Any address but loopback gets a random token if none is given."""
        if token is not None and not _TOKEN.fullmatch(token):
            raise UsageError(
                "--web-token must be 8 to 128 letters, digits or hyphens. Leave it out to have"
                " one made."
            )
        host = host.strip().strip("[]").lower()
        if not host:
            raise UsageError("--web-host is empty. Give an address, such as 127.0.0.1.")
        return cls(host, token or (None if _is_loopback(host) else secrets.token_urlsafe(16)))

    def address(self, port: int) -> str:
        """Return what to type into a browser."""
        number = _address(self.host)
        name = socket.gethostname() if number and number.is_unspecified else self.host
        place = f"[{name}]" if ":" in name else name
        return f"http://{place}:{port}/" + (f"?token={self.token}" if self.token else "")

    def refusal(
        self, method: str, headers: Mapping[str, str], token: str
    ) -> tuple[int, str] | None:
        """Return the status and the reason if a request is not to be served."""
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if not self._knows(host):
            return 403, "The meter does not go by this name. Use the address that slm printed."
        if (origin is not None or method not in ("GET", "HEAD")) and (
            (origin or "").lower() not in (f"http://{host}", f"https://{host}")
        ):
            return 403, "Only the meter's own page may ask for this."
        if self.token and not hmac.compare_digest(token.encode(), self.token.encode()):
            return 401, "The token is missing or wrong. Use the whole address that slm printed."
        return None

    def _knows(self, host: str) -> bool:
        """Tell whether a Host header is ours. Another site can point only its own name here."""
        if not (match := _HOST.fullmatch(host)):
            return False
        name = match[1] or match[2]
        if _is_loopback(name) or _is_loopback(self.host):
            return _is_loopback(name)
        own = socket.gethostname().lower()
        return bool(_address(name)) or name in (self.host, own, f"{own.partition('.')[0]}.local")


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def _is_loopback(host: str) -> bool:
    number = _address(host)
    return number.is_loopback if number else host == "localhost"
