from django.apps import AppConfig


class ComputationConfig(AppConfig):
    name = "apps.computation"

    def ready(self) -> None:
        from apps.computation import receivers  # noqa: F401
        from apps.computation.analysis import receivers as analysis_receivers  # noqa: F401
