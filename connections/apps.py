from django.apps import AppConfig


class ConnectionsConfig(AppConfig):
    name = "connections"

    def ready(self) -> None:
        from connections import receivers  # noqa: F401
        from connections.direct import DIRECT_KINDS
        from jobs.stages import register

        for direct in DIRECT_KINDS:
            register(direct.stage)
