import sqlalchemy as sa
from alembic import op

revision = "note"
down_revision = "no_fax"


def upgrade():
    op.add_column("orders", sa.Column("note", sa.Text))
