"""A checksum that a file carries within itself, so that the two are replaced together.

It is the SHA-256 of the whole file as it stands with zeros in the checksum's place.
"""

import hashlib

_MARK = b"oilcast-seal:"
_ZEROS = b"0" * 64
BLANK = (_MARK + _ZEROS).decode()


def sealed(content: bytes) -> bytes:
    """`content` with its last BLANK filled in."""
    at, view = content.rindex(BLANK.encode()) + len(_MARK), memoryview(content)
    return b"".join([view[:at], _checksum(view, at), view[at + len(_ZEROS) :]])


def is_intact(content: bytes) -> bool:
    at = content.rfind(_MARK) + len(_MARK)
    return content[at : at + len(_ZEROS)] == _checksum(memoryview(content), at)


def _checksum(content: memoryview, at: int) -> bytes:
    digest = hashlib.sha256(content[:at])
    digest.update(_ZEROS)
    digest.update(content[at + len(_ZEROS) :])
    return digest.hexdigest().encode()
