from django.apps import AppConfig


class IntegrationsConfig(AppConfig):
    name = "integrations"

    def ready(self) -> None:
        from integrations import receivers  # noqa: F401
        from integrations.files.applying import STAGE
        from jobs.stages import register

        register(STAGE)
