import os

import psycopg
from django.core.management import BaseCommand


class Command(BaseCommand):
    def handle(self, **options):
        name = os.environ["DATABASE_NAME"]
        with psycopg.connect(dbname="postgres", autocommit=True) as server:
            if not server.execute("SELECT 1 FROM pg_database WHERE datname = %s", [name]).fetchone():
                server.execute(f'CREATE DATABASE "{name}"')
        return f"Created the database {name}"
