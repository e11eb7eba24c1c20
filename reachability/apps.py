from django.apps import AppConfig


class ReachabilityConfig(AppConfig):
    name = "reachability"

    def ready(self) -> None:
        from jobs.stages import register
        from reachability import receivers  # noqa: F401
        from reachability.rollups import STAGE

        register(STAGE)
