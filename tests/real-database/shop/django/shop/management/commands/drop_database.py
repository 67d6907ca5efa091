import os

import psycopg
from django.core.management import BaseCommand


class Command(BaseCommand):
    def handle(self, **options):
        name = os.environ["DATABASE_NAME"]
        with psycopg.connect(dbname="postgres", autocommit=True) as server:
            server.execute(f'DROP DATABASE IF EXISTS "{name}" WITH (FORCE)')
        return f"Dropped the database {name}"
