import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_loaders.tables.cells import to_number


@pytest.mark.parametrize(
    ("cell", "decimal_comma", "number"),
    [
        ("−1.587", False, -1.587),
        ("1,587", True, 1.587),
        ("1,587", False, 1587),
        ("1.234,5", True, 1234.5),
        ("1,234.5", False, 1234.5),
        ("1.234.567", True, 1234567),
        ("1\xa0234,5", True, 1234.5),
        ("0,5", False, 0.5),
        ("6,9E-3", True, 0.0069),
        ("０．５", False, 0.5),
        ("2.5-", False, -2.5),
        ("1.2.3", False, None),
    ],
)
def test_numbers_as_they_are_written(cell, decimal_comma, number):
    assert to_number(cell, decimal_comma) == number


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_decimal_comma_changes_no_number(number):
    assert to_number(repr(number).replace(".", ","), decimal_comma=True) == number
