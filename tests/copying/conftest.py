from tests.baselines.conftest import bottling, lines, only_the_ranking_job  # noqa: F401
