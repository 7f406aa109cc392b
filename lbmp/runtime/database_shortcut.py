"""Make an empty Prefect database from its models, in place of the hundred migrations that led to them.

Prefect does not support this, so `temporary_server` asks for it only of the versions that it is tested with.
"""

from prefect.server.database import provide_database_interface
from sqlalchemy.schema import CreateIndex, CreateTable


async def create_tables() -> None:
    database = provide_database_interface()
    async with (await database.engine()).begin() as connection:
        for table in database.Base.metadata.tables.values():
            await connection.execute(CreateTable(table))
            # Prefect's models name some indexes twice.
            for index in table.indexes:
                await connection.execute(CreateIndex(index, if_not_exists=True))
