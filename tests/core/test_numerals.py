import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies.core.errors import InputError
from policies.core.numerals import marks_of

LANGUAGES = ["en-US", "de", "pt-BR", "fr-FR", "de-CH", "hi-IN", "ar", "zz-top", "", None]
PLAIN = {
    "23,4": 23.4,
    "23.4": 23.4,
    "1.200,50": 1200.5,
    "1,200.50": 1200.5,
    "60 000": 60_000,
    "60\u202f000": 60_000,
    "1'250'000.5": 1_250_000.5,
    "1.250.000": 1_250_000,
    "12,34,567": 1_234_567,
    "0,125": 0.125,
    "1234,567": 1234.567,
    ",5": 0.5,
    " −3 ": -3,
    "2e-5": 0.00002,
    "$ 1,200.50": 1200.5,
    "12,5 €": 12.5,
}


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_number_with_one_reading_has_it_in_every_language(language):
    assert {text: marks_of(language).read(text).value for text in PLAIN} == PLAIN


@pytest.mark.parametrize(
    ("language", "text", "value"),
    [
        ("en-US", "60,000", 60_000),
        ("en-US", "60.000", 60),
        ("en-US", "45,0000", 45),
        ("de-DE", "1,234", 1.234),
        ("pt-BR", "1.234", 1234),
    ],
)
def test_the_language_decides_a_doubtful_number(language, text, value):
    assert marks_of(language).read(text) == (value, True)


@pytest.mark.parametrize(
    "text", ["abc", "nan", "inf", "1e999", "1,2,3", "1.200.50", "60 00", "5%", "-", ".", "9" * 99]
)
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match="is not a number"):
        marks_of("en").read(text)


def test_fields_mark_thousands_and_keep_small_digits():
    values = 60_000, 1200.5, 0.00002
    assert [marks_of("en").write(value) for value in values] == ["60,000", "1,200.5", "0.00002"]
    assert [marks_of("de").write(value) for value in values] == ["60 000", "1 200,5", "0,00002"]


@given(st.floats(-1e18, 1e18), st.sampled_from(LANGUAGES))
def test_what_a_field_shows_reads_back(value, language):
    marks = marks_of(language)
    assert marks.read(marks.write(value)).value == pytest.approx(value, rel=1e-14)
