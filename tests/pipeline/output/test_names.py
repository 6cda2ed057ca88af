from datetime import date

import pytest

from oilcast.forecasts.registry.roster import model_names
from oilcast.pipeline.output.names import in_words, model_title, outlook_age


def test_each_model_of_ours_has_a_title_of_its_own():
    titles = {model_title(name) for name in model_names()}
    assert len(titles - set(model_names())) == len(model_names())


@pytest.mark.parametrize(
    ("note", "plain"),
    [
        ("no wti_spot was known", "no daily WTI price was known"),
        ("rea ends in 2026-02", "index of world activity ends in February 2026"),
        ("none on the vintage 2008-10", "none on the data of October 2008"),
        (
            "a_rho ended on its bound of 0.9999; b_sd ended on its bound of 0",
            "an estimate lies on the edge of what the model allows",
        ),
    ],
)
def test_a_note_loses_its_code_names(note, plain):
    assert in_words(note) == plain


@pytest.mark.parametrize(
    "note", ["run `oilcast import wti_spot`", "my_series of 2020-04-20 in wti_spot.csv"]
)
def test_commands_files_days_and_a_users_names_stay(note):
    assert in_words(note) == note


@pytest.mark.parametrize(
    ("released", "day", "age"),
    [
        (date(2024, 2, 29), date(2024, 2, 29), "about three weeks older"),
        (date(2024, 5, 31), date(2024, 5, 31), "about three weeks older"),
        (date(2024, 5, 31), date(2024, 6, 14), "about five weeks older"),
        (date(2024, 5, 7), date(2024, 5, 8), "under a week older"),
        (date(2024, 1, 31), date(2024, 4, 30), "about 16 weeks older"),
    ],
)
def test_an_outlook_is_aged_from_early_in_its_month(released, day, age):
    assert outlook_age(released, day) == age
