from django.apps import AppConfig


class SearchConfig(AppConfig):
    name = "search"

    def ready(self) -> None:
        from jobs.stages import register
        from search import receivers, tallies  # noqa: F401
        from search.mirror import updates

        register(tallies.STAGE)
        register(updates.STAGE)
