"""Wording in another language."""

import pytest

import zoning
from zoning.core.language import adopt_language, figures, in_language, language, tr, worded
from zoning.core.messages import Message, counted, messages_json, wordings
from zoning.core.work import threads
from zoning.geography.towns import in_own_language, towns_of


@pytest.mark.parametrize(
    ("count", "text"), [(1, "1 станция"), (3, "3 станции"), (11, "11 станций"), (1221, "1\xa0221 станция")]
)
def test_plurals(count, text):
    with in_language("ru"):
        message = counted(count, "station")
        assert worded(message) == messages_json([message])[0]["text"] == text
        assert wordings("common")["common.count.station"]["many"] == "{count:,} станций"
    assert "station" in message


@pytest.mark.parametrize(
    ("years", "text"), [(21, "21 год"), (2.0, "2 года"), (12, "12 лет"), (50, "50 лет"), (1.5, "1,5 года")]
)
def test_a_word_agrees_with_a_number(years, text):
    with in_language("ru"):
        assert tr("{years:g} years", years=years) == text


def test_numbers_and_units_are_localised_and_users_text_is_not():
    with in_language("ru"):
        assert tr("{name} {values:g} {unit}", name="No. 1.5 kPa", values=[1.5, 2.0], unit="kPa") == (
            "No. 1.5 kPa 1,5; 2 кПа"
        )
        assert figures("1,200.5 + 0.0075 (A − 500), 4.3.2") == "1\xa0200,5 + 0,0075 (A − 500), 4.3.2"


def test_a_day_takes_the_languages_form_and_is_stored_in_isos():
    day = Message("common.date", date="1985-04-09")
    with in_language("ru"):
        assert (worded(day), day) == ("09.04.1985", "1985-04-09")


def test_the_regional_centres_and_small_towns_of_belarus_have_russian_names():
    with in_language("ru"):
        names = set(in_own_language(towns_of("BY", 1000))["name"])
    assert {
        "Минск",
        "Гомель",
        "Могилёв",
        "Витебск",
        "Гродно",
        "Брест",
        "Заславль",
        "Фаниполь",
        "Логойск",
    } <= names


def test_a_stored_message_that_no_longer_fits_stays_english():
    stored = Message.from_json({"code": "common.count.station", "parameters": {}, "text": "Some stations"})
    with in_language("ru"):
        assert worded(stored) == "Some stations"


def test_a_chosen_language_beats_the_projects_and_reaches_the_workers():
    adopt_language("ru")
    assert language() == "en"
    with in_language("en"), in_language(None):
        adopt_language("ru")
        assert language() == "en"
    with in_language(None), threads() as workers:
        adopt_language("ru")
        assert list(workers.map("", lambda _: language(), [0])) == ["ru"]
    assert language() == "en"


def test_any_command_takes_a_language_and_an_unknown_one_is_refused(cli, tmp_path):
    assert cli("check", tmp_path / "none.toml", "--language", "ru").err.startswith("Ошибка")
    done = cli("design", "roof", "--language", "xx")
    assert (done.status, "en, ru" in done.err) == (2, True)
    (tmp_path / "project.toml").write_text('language = "be"\nname = "x"\n')
    with pytest.raises(zoning.InputError, match="en, ru"):
        zoning.run(tmp_path)


@pytest.mark.parametrize(
    ("lines", "english"),
    [
        ("[snow.fit]\n[snow.fit]", "The table [snow.fit] is declared twice"),
        ('exclude = [{ date = "1979-13-01" }]', "a day with no time"),
        ("exclude = [{ from = 1979-02-16T03:00:00 }]", "a day with no time"),
        ("annex = { control_months = [11, 12, 1] }", "items should be at most 2."),
        ('official = { source = " ", map = "m.gpkg", zones = { I = 1 } }', "not be blank"),
        ('official = { source = "A code", map = "m.gpkg", zones = {} }', "items should be at least 1."),
    ],
)
def test_a_slip_in_the_project_file_is_told_in_our_own_words(cli, tmp_path, lines, english):
    project = tmp_path / "project.toml"
    project.write_text(f'name = "A"\n[area]\ncountry = "BY"\n[snow]\nobservations = "snow.csv"\n{lines}\n')
    assert english in cli("check", project).err
