from support.places import REPOSITORY

from otolith.settings.reference import reference


def test_the_settings_page_is_current():
    page = (REPOSITORY / "docs" / "settings.md").read_text(encoding="utf-8")
    assert page == reference(), "run: python -m otolith.settings.reference docs/settings.md"
