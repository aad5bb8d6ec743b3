import pytest
from scipy import stats

from assessment.methods.quantiles import beta_quantile, student_t


@pytest.mark.parametrize("freedom", [1, 2, 3, 9, 30, 500, 100_000])
def test_students_t_agrees_with_scipy(freedom):
    assert student_t(freedom, 0.95) == pytest.approx(stats.t.ppf(0.975, freedom), rel=2e-5)


@pytest.mark.parametrize("a", [0.001, 0.2, 1, 2, 17.5, 400, 5_000_000])
def test_beta_quantiles_agree_with_scipy_at_any_size_of_sample(a):
    for b in (1, 1.8, 30, 1000, 5_000_000):
        for first, second, probability in ((a, b, 0.025), (b, a, 0.975), (a + 1, b, 0.975)):
            expected = stats.beta.ppf(probability, first, second)
            assert beta_quantile(first, second, probability) == pytest.approx(expected, rel=5e-5, abs=1e-14)
