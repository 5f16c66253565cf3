"""A baseline's files hold its stored figures, whatever becomes of the engines."""

import sys
from dataclasses import replace

import numpy as np
import pytest

from apps.baselines import selectors
from apps.baselines.services import freeze
from apps.computation.engines import action_priority
from apps.computation.engines.registry import METHODS
from apps.computation.services import update_ranking_settings
from apps.exports.files import NAMES
from apps.ratings.services.rounds import open_round
from tests.exports.fetching import fetch

CHANGED = {
    "round_half_up": np.floor,
    "severe_from": lambda highest: 10,
    "ALPHAS": np.linspace(0, 1, 101) ** 2,
    "FIRM": 0.5,
    "CONTENDING": 0.01,
}


@pytest.fixture
def baseline(team, acted):
    team.join("third-expert")
    open_round(actor=team.facilitator)
    team.rate("third-expert", {acted[0]: (8, 5, 3), acted[1]: (9, 7, 7)})
    update_ranking_settings(actor=team.facilitator, top_k=1)
    return freeze(actor=team.facilitator, name="Gate 2").pk


def change_the_engines(monkeypatch):
    """Also in every module that has imported a piece of them by name."""
    for name, method in METHODS.items():
        changed = replace(method, scores=lambda pooled, *_: 1 / pooled.values[:, :1].T, title="New", places=7)
        monkeypatch.setitem(METHODS, name, changed)
    monkeypatch.setattr(action_priority, "_TABLE", np.full_like(action_priority._TABLE, 1))
    for module in [module for name, module in sys.modules.items() if name.startswith("apps.")]:
        for name in CHANGED.keys() & vars(module).keys():
            monkeypatch.setattr(module, name, CHANGED[name])


def test_no_change_of_the_engines_changes_a_byte(team, baseline, monkeypatch):
    def files():
        selectors._decoded.cache_clear()
        return {name: fetch(team.facilitator, name, baseline=baseline) for name in NAMES}

    before = files()
    change_the_engines(monkeypatch)
    assert [name for name, data in files().items() if data != before[name]] == []
