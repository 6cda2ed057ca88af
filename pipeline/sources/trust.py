"""Secure connections that trust what the system does, such as a company's proxy."""

import ssl
from typing import Any

import requests
import truststore
from requests.adapters import HTTPAdapter

# libcurl's CURLSSLOPT_NATIVE_CA, for Windows and macOS. On Linux it finds the system's file.
CURL_SYSTEM_STORE = 1 << 4


def context() -> ssl.SSLContext:
    return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def session() -> requests.Session:
    """requests adds its own certificates, or those of REQUESTS_CA_BUNDLE, to the system's."""
    made = requests.Session()
    made.mount("https://", _SystemStore())
    return made


class _SystemStore(HTTPAdapter):
    def build_connection_pool_key_attributes(self, *asked: Any, **named: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*asked, **named)
        return host, {**pool, "ssl_context": context()}
