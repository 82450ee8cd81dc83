import numpy as np
import pytest

from pbexp.common.normal import standard_normal


@pytest.mark.parametrize("shape", [(2,), (7, 2, 3), (100_000,)])
def test_the_draws_and_the_stream_after_them_are_numpys(shape):
    ours, theirs = np.random.RandomState(3), np.random.RandomState(3)
    np.testing.assert_allclose(standard_normal(ours, shape), theirs.standard_normal(shape), rtol=1e-15)
    assert ours.standard_normal(3).tolist() == theirs.standard_normal(3).tolist()
