import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from physio_motif.measures.frames import read


@given(seed=st.integers(0, 999), rows=st.integers(1, 4), width=st.integers(1, 9))
def test_reading_between_columns_is_numpys_interpolation(seed, rows, width):
    random = np.random.default_rng(seed)
    values, columns = random.normal(size=(3, rows, width)), random.uniform(-2, 11, (3, rows, 5))

    def slowly(values, columns):
        return [
            np.interp(at, np.arange(width), row) for row, at in zip(values, columns, strict=True)
        ]

    first, places = values[0], columns[0]
    np.testing.assert_allclose(read(values, places), [slowly(one, places) for one in values])
    np.testing.assert_allclose(read(first, columns), [slowly(first, one) for one in columns])
    np.testing.assert_allclose(read(first, places[0]), slowly(first, [places[0]] * rows))
