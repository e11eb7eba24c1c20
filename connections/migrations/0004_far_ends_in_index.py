from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("connections", "0003_unchecked_ends"),
        ("contacts", "0003_invitations_and_set_up"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="contactconnection",
            name="idx_cc_b_kind",
        ),
        migrations.AddIndex(
            model_name="contactconnection",
            index=models.Index(fields=["contact_b", "kind"], include=("contact_a",), name="idx_cc_b_kind"),
        ),
    ]
