from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("shop", "0003_no_fax")]
    operations = [migrations.AddField("Order", "note", models.TextField(null=True))]
