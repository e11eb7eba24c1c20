from django.apps import AppConfig


class StrengthConfig(AppConfig):
    name = "strength"

    def ready(self) -> None:
        from jobs.stages import register
        from strength import receivers  # noqa: F401
        from strength.ties import STAGE

        register(STAGE)
