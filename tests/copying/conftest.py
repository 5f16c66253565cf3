from tests.baselines.conftest import lines, only_the_ranking_job  # noqa: F401
