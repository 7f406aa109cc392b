"""The temporary server's process. It prints its address when ready and exits when its input closes."""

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
    home = Path(tempfile.mkdtemp(prefix="lbmp-prefect-"))
    # No settings file in the user's working folder applies here.
    os.chdir(home)
    os.environ.update(
        PREFECT_HOME=str(home),
        PREFECT_SERVER_UI_ENABLED="false",
        PREFECT_SERVER_DATABASE_MIGRATE_ON_START="false",
        PREFECT_SERVER_REGISTER_BLOCKS_ON_START="false",
    )
    parent = os.fdopen(os.dup(1), "w")
    silence = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, 1)
    os.dup2(silence, 2)
    threading.Thread(target=_end_with_parent, args=(home,), daemon=True).start()
    try:
        asyncio.run(_serve(parent))
    except Exception as error:
        print(repr(error), file=parent, flush=True)
    finally:
        _end(home)


async def _serve(parent: TextIO) -> None:
    # Start-up makes millions of objects and next to no garbage.
    gc.disable()
    import uvicorn
    from prefect.server.api.server import create_app
    from prefect.server.database import provide_database_interface
    from sqlalchemy.schema import CreateIndex, CreateTable

    # An empty database needs only today's tables, not the hundred migrations that led to them.
    database = provide_database_interface()
    async with (await database.engine()).begin() as connection:
        for table in database.Base.metadata.tables.values():
            await connection.execute(CreateTable(table))
            # Prefect's models name some indexes twice.
            for index in table.indexes:
                await connection.execute(CreateIndex(index, if_not_exists=True))
    is_scheduling = "scheduling" in sys.argv
    app = create_app(ephemeral=not is_scheduling, final=True)
    # The lifespan runs the background services. With no schedule they would only keep a history that nobody can see.
    server = uvicorn.Server(uvicorn.Config(app, log_level="critical", lifespan="on" if is_scheduling else "off"))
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
