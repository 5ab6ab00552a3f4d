"""A whole scenario as one URL-safe word, so that a link depends on no preset and no server."""

import base64
import zlib

from policies.core.errors import InputError
from policies.scenario.file import MAX_BYTES, Scenario, from_bytes

_VERSION = "1."


def to_token(scenario: Scenario) -> str:
    """The scenario file, compressed with zlib (which adds a checksum), in URL-safe base 64."""
    packed = zlib.compress(scenario.to_toml().encode(), 9)
    return _VERSION + base64.urlsafe_b64encode(packed).decode().rstrip("=")


def from_token(token: str) -> Scenario:
    """The scenario in a link. Raises `InputError` if any of it was lost or changed."""
    damaged = InputError("this link is damaged: part of it is missing or was changed")
    if not token.startswith(_VERSION):
        raise damaged
    body = token.removeprefix(_VERSION)
    unpacker = zlib.decompressobj()
    try:
        packed = base64.b64decode(body + "=" * (-len(body) % 4), b"-_", validate=True)
        text = unpacker.decompress(packed, MAX_BYTES)
    except (ValueError, zlib.error):
        raise damaged from None
    if not unpacker.eof or unpacker.unused_data:
        raise damaged
    return from_bytes(text)
