from network_intel.management.backfilling import BackfillCommand


class Command(BackfillCommand):
    help = "Recompute edges, ties and rollups in one run, which computes each of them only once."
