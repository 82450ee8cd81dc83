import numpy as np
import pytest
from scipy.stats import kurtosis

from pbexp import InputError, generate
from pbexp.cli.samples import MARKET_HELP
from pbexp.markets.linear import MARKETS
from pbexp.markets.truth import Truth


def noise(n=20_000, **options):
    history, truth = generate(6, n, 0.5, **options)
    expected = truth.intercepts + history.prices @ truth.slopes.T
    return history.units - expected, expected


@pytest.mark.parametrize(("m", "seed"), [(5, 7 + 3), (4, 7 + 3 + 4)])
def test_draws_follow_the_authors_protocol_one_by_one(m, seed):
    rng = np.random.RandomState(seed)
    intercepts = [rng.uniform(m, 3 * m) for _ in range(m)]
    slopes = np.array(
        [[rng.uniform(-3 * m, -2 * m) if j == k else rng.uniform(0, 3) for k in range(m)] for j in range(m)]
    )
    history, _ = generate(m, 4, 0.75, run=3)
    for prices, units in zip(history.prices, history.units, strict=True):
        assert prices == pytest.approx(rng.normal(0.8, 0.1, m))
        expected = intercepts + slopes @ prices
        assert units == pytest.approx(expected + rng.normal(0, 0.75 * np.sqrt(np.mean(expected**2)), m))


def test_shared_noise_is_equations_18_and_19():
    errors, expected = noise(noise="shared")
    assert np.ptp(errors, axis=1).max() < 1e-12
    assert errors.std() / np.sqrt(np.mean(expected**2)) == pytest.approx(0.5, rel=0.02)


def test_with_a_seed_no_two_scenarios_share_a_market():
    options = [
        {"n": n, "delta": delta, "run": run, "seed": seed}
        for n in (9, 10)
        for delta in (0.5, 0.6)
        for run in (0, 1)
        for seed in (0, 1)
    ]
    assert len({generate(5, **each)[1].intercepts[0] for each in options}) == len(options)


def test_each_market_has_the_trait_it_is_named_for():
    cross = generate(30, 5, 0.5, market="sparse")[1].slopes[~np.eye(30, dtype=bool)]
    assert (cross == 0).mean() > 0.85
    assert cross.min() < 0 < cross.max()
    history, _ = generate(30, 200, 0.5, market="uneven")
    assert np.ptp(np.log10(history.prices.mean(axis=0))) > 0.7
    assert np.ptp(np.log10(history.units.std(axis=0))) > 1.5
    assert kurtosis(noise(market="heavy-tails")[0].ravel()) > 5 > 1 > kurtosis(noise()[0].ravel())
    assert np.corrcoef(noise(market="common-shocks")[0].T)[0, 1] == pytest.approx(0.5, abs=0.03)
    assert len(np.unique(generate(5, 200, 0.5, market="discounts")[0].prices)) == 4
    assert generate(5, 9, 0.5, market="underpriced")[1].optimum.prices.min() >= 0.9
    assert generate(5, 9, 0.5, market="settled")[1].optimum.prices == pytest.approx([0.8] * 5)


def test_the_help_lists_every_market():
    assert [name for name in MARKETS if name not in MARKET_HELP] == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_truth_file_reads_back_exactly(tmp_path, encoding):
    _, truth = generate(3, 9, 0.5, market="uneven")
    (tmp_path / "truth.json").write_text(truth.to_json(), encoding)
    assert Truth.read(tmp_path / "truth.json").to_json() == truth.to_json()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[1]", "not a JSON object"),
        ('{"intercepts": 1, "slopes": 2}', "lacks numeric"),
        ('{"intercepts": [1, 2], "slopes": [[1]]}', "m × m finite slopes"),
        ('{"format": 2, "anything": "else"}', "Upgrade pbexp"),
    ],
)
def test_bad_truth_files_are_refused(tmp_path, text, message):
    (tmp_path / "truth.json").write_text(text)
    with pytest.raises(InputError, match=message):
        Truth.read(tmp_path / "truth.json")


def test_no_price_beats_the_best_even_where_that_is_a_loss():
    truths = [generate(1, 5, 0, run=run)[1] for run in range(50)]
    assert any(truth.optimum.value < 0 for truth in truths)
    assert all(truth.relative_revenue(np.array([1.1]), truth.p_min, truth.p_max) <= 1 for truth in truths)
