"""The engines' sentences are stored as keys and translated when shown. Format 1's are shown as they were stored."""

import json
from pathlib import Path

import pytest
from django.core.exceptions import ValidationError

from apps.baselines import selectors, storage
from apps.computation.engines import draws, owga_dematel
from apps.computation.engines.registry import METHODS
from apps.projects.services.factors import add_factor, use_builtin_scale
from apps.snapshots import sentences
from apps.snapshots.capture import capture
from apps.snapshots.sentences import VERBATIM, Sentence, sentence_for


@pytest.fixture
def translated(monkeypatch):
    """Stands in for a catalogue, since Riskpanel ships none."""
    monkeypatch.setattr(sentences, "gettext", lambda english: f"«{english}»")


def test_the_engines_sentences_have_keys():
    said = [text for method in METHODS.values() for text in (method.title, method.explanation)]
    said += [draws.too_few_experts(experts) for experts in range(3)]
    said += [draws.narrowness("lowga", 100_000), str(owga_dematel.SingularLoop([]))]
    assert [text for text in said if sentence_for(text).key == VERBATIM] == []


def test_an_obstacle_is_stored_as_a_key_and_in_english_and_is_shown_translated(team, translated):
    use_builtin_scale(actor=team.facilitator, scale="5")
    add_factor(actor=team.facilitator, key="C", name="Cost")
    document = storage.encode(capture(team.id))
    stored = json.loads(document)["content"]["results"]
    assert stored["obstacle_sentences"] == {
        "action-priority": {"key": "action-priority.wrong-scales", "values": {}},
        "fuzzy-rpn": {"key": "fuzzy-rpn.extra-factors", "values": {}},
    }
    assert stored["obstacles"]["fuzzy-rpn"] == "Fuzzy RPN has rules for S, O and D only."
    with pytest.raises(ValidationError, match="«Fuzzy RPN has rules"):
        storage.decode(document).results.ranking("fuzzy-rpn")


def test_the_page_translates_the_methods_and_the_document_does_not(team, translated, baseline):
    page = team.browser("manager").get(f"/projects/{team.id}/ranking/?baseline={baseline.pk}&method=rpn").text
    assert "own method is «2-tuple LOWGA»." in page
    assert "«The classic product" in page
    assert "«ME-OWA»" in page
    assert "«" not in selectors.hashed_document(team.facilitator, baseline).decode()


def test_format_1_shows_its_sentences_as_stored(translated):
    document = json.loads((Path(__file__).parent / "format-1-extended.json").read_bytes())
    document["content"]["results"]["firmness"] |= {"obstacle": "Too few.", "caution": "Only 90% hold."}
    results = storage.decode(json.dumps(document).encode()).results
    assert results.ranking("rpn").method.title == "RPN"
    assert str(results.obstacles["fuzzy-rpn"]) == "Fuzzy RPN has rules for S, O and D only."
    assert (str(results.confidence.obstacle), str(results.confidence.caution)) == ("Too few.", "Only 90% hold.")


def test_a_sentence_without_a_key_is_kept_word_for_word(translated):
    assert str(sentence_for("100% new")) == sentence_for("100% new").english == "100% new"


def test_a_key_from_a_later_release_is_shown_as_it_is():
    assert str(Sentence("worst.title", {"count": "3"})) == "worst.title"
