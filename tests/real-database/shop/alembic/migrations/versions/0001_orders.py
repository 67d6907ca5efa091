import sqlalchemy as sa
from alembic import op

revision = "orders"
down_revision = None


def upgrade():
    op.create_table("orders", sa.Column("id", sa.Integer, primary_key=True), sa.Column("fax", sa.Text))
