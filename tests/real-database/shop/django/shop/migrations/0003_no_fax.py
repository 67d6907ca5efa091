from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("shop", "0002_email")]
    operations = [migrations.RemoveField("Order", "fax")]
