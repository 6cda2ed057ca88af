"""API keys come from the environment alone, and are taken out of all that is shown or kept."""

import logging
import os
import re

from oilcast.vintages.errors import InputError

_VARIABLES = ("FRED_API_KEY", "EIA_API_KEY")


def api_key(variable: str) -> str | None:
    key = os.environ.get(variable, "").strip()
    if key and not re.fullmatch(r"[\w-]+", key, re.ASCII):
        raise InputError(f"{variable} holds characters that no key has")
    return key or None


def redacted(text: str) -> str:
    return redacted_bytes(text.encode(errors="replace")).decode()


def redacted_bytes(content: bytes) -> bytes:
    for variable in _VARIABLES:
        # Replacing a dummy key of a few letters would corrupt replies.
        if len(key := os.environ.get(variable, "").strip()) >= 8:
            content = content.replace(key.encode(), b"REDACTED")
    return re.sub(rb"(api_key=)[\w-]+", rb"\1REDACTED", content)


def _redact_record(record: logging.LogRecord) -> bool:
    record.msg, record.args = redacted(record.getMessage()), None
    return True


# urllib3 logs each address with its query.
for _logger in ("connectionpool", "connection", "poolmanager", "response", "util.retry"):
    logging.getLogger(f"urllib3.{_logger}").addFilter(_redact_record)
