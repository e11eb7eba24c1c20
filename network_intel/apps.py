import gc

from django.apps import AppConfig


class NetworkIntelConfig(AppConfig):
    name = "network_intel"

    def ready(self) -> None:
        # A batch holds some 100,000 short-lived objects. At the default of 700, they are walked many times over.
        gc.set_threshold(50_000)
