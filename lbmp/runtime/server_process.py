"""The temporary server's process. It prints its address when ready and exits when its input closes.

Prefect makes the database, by its migrations, unless the argument `shortcut` is given.
"""

import asyncio
import gc
import os
import shutil
import socket
import sys
import tempfile
import threading
from pathlib import Path
from typing import NoReturn, TextIO


def main() -> None:
    is_scheduling, takes_shortcut = "scheduling" in sys.argv, "shortcut" in sys.argv
    home = Path(tempfile.mkdtemp(prefix="lbmp-prefect-"))
    # No settings file in the user's working folder applies here.
    os.chdir(home)
    os.environ.update(
        PREFECT_HOME=str(home),
        PREFECT_SERVER_UI_ENABLED="false",
        PREFECT_SERVER_ANALYTICS_ENABLED="false",
        DO_NOT_TRACK="1",
        PREFECT_SERVER_DATABASE_MIGRATE_ON_START="false" if takes_shortcut else "true",
        PREFECT_SERVER_REGISTER_BLOCKS_ON_START="false",
    )
    parent = os.fdopen(os.dup(1), "w")
    silence = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, 1)
    os.dup2(silence, 2)
    threading.Thread(target=_end_with_parent, args=(home,), daemon=True).start()
    try:
        asyncio.run(_serve(parent, is_scheduling=is_scheduling, takes_shortcut=takes_shortcut))
    except Exception as error:
        print(repr(error), file=parent, flush=True)
    finally:
        _end(home)


async def _serve(parent: TextIO, *, is_scheduling: bool, takes_shortcut: bool) -> None:
    # Start-up makes millions of objects and next to no garbage.
    gc.disable()
    import uvicorn
    from prefect.server.api.server import create_app

    if takes_shortcut:
        from lbmp.runtime.database_shortcut import create_tables

        await create_tables()
    app = create_app(ephemeral=not is_scheduling, final=True)
    # The lifespan migrates and runs the background services, which with no schedule keep a history that nobody sees.
    needs_lifespan = is_scheduling or not takes_shortcut
    server = uvicorn.Server(uvicorn.Config(app, log_level="critical", lifespan="on" if needs_lifespan else "off"))
    listener = socket.create_server(("127.0.0.1", 0))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    serving = asyncio.create_task(server.serve([listener]))
    while not (server.started or serving.done()):
        await asyncio.sleep(0.01)
    gc.freeze()
    gc.enable()
    if server.started:
        print(f"http://127.0.0.1:{listener.getsockname()[1]}/api", file=parent, flush=True)
    await serving


def _end_with_parent(home: Path) -> None:
    sys.stdin.read()
    _end(home)


def _end(home: Path) -> NoReturn:
    """Nothing here is worth a graceful shutdown: lineage is in the day file."""
    os.chdir(home.parent)
    shutil.rmtree(home, ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    main()
