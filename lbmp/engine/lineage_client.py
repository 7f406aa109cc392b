"""The OpenLineage client that the environment asks for, if it asks for one."""

import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from openlineage.client import OpenLineageClient

SETTING = "LBMP_OPENLINEAGE"
_ENDPOINT = "api/v1/lineage"
_FILES = ("openlineage.yml", "~/.openlineage/openlineage.yml")
# The client writes these into the environment itself, from OPENLINEAGE_URL.
_ALIASES = "OPENLINEAGE__TRANSPORT__TRANSPORTS__DEFAULT_HTTP"

Configuration = tuple[tuple[str, str], ...]


def configuration() -> Configuration:
    """All that the client would be made from; empty if no event is wanted. This does not import the client."""
    if os.environ.get("OPENLINEAGE_DISABLED", "").strip().lower() == "true":
        return ()
    found = {
        name: value
        for name, value in os.environ.items()
        if value and name.startswith((SETTING, "OPENLINEAGE_")) and not name.startswith(_ALIASES)
    }
    files = [Path(os.path.expanduser(name)).absolute() for name in _FILES]  # noqa: PTH111
    files = [path for path in files if os.path.isfile(path)]  # noqa: PTH113
    switches = (SETTING, "OPENLINEAGE_URL", "OPENLINEAGE_CONFIG", "OPENLINEAGE__TRANSPORT")
    if not files and not any(name.startswith(switches) for name in found):
        return ()
    return (*sorted(found.items()), *(("file", str(path)) for path in files))


def make_client() -> "OpenLineageClient":
    """LBMP_OPENLINEAGE names the transport if it is set. Everything else is the client's own configuration."""
    from openlineage.client import OpenLineageClient
    from openlineage.client.transport import get_default_factory

    if "OPENLINEAGE_CLIENT_LOGGING" not in os.environ:
        # It would log a traceback for a file that it cannot parse.
        logging.getLogger("openlineage.client.client").setLevel(logging.CRITICAL)
    target = os.environ.get(SETTING)
    client = OpenLineageClient(transport=get_default_factory().create(_transport(target)) if target else None)
    if not (target or os.environ.get("OPENLINEAGE_URL") or (client.config.transport or {}).get("type")):
        # The client would print events to the console.
        raise ValueError("its configuration is missing, cannot be parsed or names no transport")
    for transport in getattr(client.transport, "transports", [client.transport]):
        url, endpoint = getattr(transport, "url", ""), getattr(transport, "endpoint", "")
        if endpoint and url.rstrip("/").endswith("/" + endpoint.strip("/")):
            transport.url, transport.endpoint = url.rstrip("/"), ""
    return client


def _transport(target: str) -> dict[str, Any]:
    if not target.startswith(("http://", "https://")):
        return {"type": "file", "log_file_path": target, "append": True}
    key = os.environ.get("OPENLINEAGE_API_KEY")
    return {
        "type": "http",
        "url": target,
        "endpoint": os.environ.get("OPENLINEAGE_ENDPOINT") or _ENDPOINT,
        "auth": {"type": "api_key", "apiKey": key} if key else {},
        "retry": {"total": 1},
    }
