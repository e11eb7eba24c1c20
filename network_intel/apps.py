import gc

from django.apps import AppConfig

# A batch holds some 100,000 short-lived objects. At the default of 700, they are walked many times over.
GC_THRESHOLD = 50_000


class NetworkIntelConfig(AppConfig):
    name = "network_intel"

    def ready(self) -> None:
        gc.set_threshold(GC_THRESHOLD)
