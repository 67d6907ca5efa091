from alembic import op

revision = "no_fax"
down_revision = "email"


def upgrade():
    op.drop_column("orders", "fax")
