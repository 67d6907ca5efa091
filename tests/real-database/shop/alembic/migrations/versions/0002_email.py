import sqlalchemy as sa
from alembic import op

revision = "email"
down_revision = "orders"


def upgrade():
    op.add_column("orders", sa.Column("email", sa.Text))
