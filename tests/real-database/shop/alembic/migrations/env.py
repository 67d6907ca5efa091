import logging
import os

from alembic import context
from sqlalchemy import create_engine

logging.basicConfig(format="%(message)s")
logging.getLogger("alembic.runtime.migration").setLevel(logging.INFO)

with create_engine(f"postgresql+psycopg:///{os.environ['DATABASE_NAME']}").connect() as connection:
    context.configure(connection=connection)
    with context.begin_transaction():
        context.run_migrations()
