"""The model's priors and thresholds, each with its reason. Numbers in brackets are equations of docs/model.md."""

from dataclasses import dataclass
from typing import NamedTuple


class Normal(NamedTuple):
    mean: float
    sd: float


class SplitNormal(NamedTuple):
    """Two halves of normals, moved to have this mean."""

    mean: float
    sd_below: float
    sd_above: float


@dataclass(frozen=True)
class Assumptions:
    """A standard deviation marked * is only a first guess, which the data rescale (14)."""

    # The response to prices (2)-(5).
    level_sd: float = 10.0  # flat: the data always determine an item's level
    elasticity: Normal = Normal(-2.5, 2.5)  # common to all items; holds anything from a staple to a branded treat
    elasticity_by_price_sd: float = 1.0  # under a logit, dearer items are more elastic
    elasticity_of_each_sd: float = 0.6  # * how far one item lies from the common one
    substitution: Normal = Normal(0.5, 0.7)  # related items are more often substitutes than complements
    curvature: Normal = Normal(0.8, 0.5)  # 1 is the textbook logit, and 0 has constant elasticities
    buying_log_odds: Normal = Normal(-0.3, 1.0)  # between a sixth and three quarters of the visitors buy
    nesting: Normal = Normal(0.1, 0.15)  # a little more switching between items than to buying nothing
    cross_scales: tuple[float, ...] = (0.1, 0.35, 1.0, 2.7)  # from next to no free cross effects to strong ones
    most_rivals: int = 24  # cross effects go by a rival's volume, so those of the slower sellers are shrunk to nothing
    attenuation: Normal = Normal(0.35, 0.3)  # discounts also draw on other shops and later weeks
    attenuation_spike: float = 0.65  # many shops show none
    least_discounts: float = 0.05  # of the variance of regular prices; fewer could bias an elasticity by a few percent
    regular_of_each_sd: float = 0.25  # * of an elasticity: one item's offers come with a leaflet, another's are stored
    round_step_sd: float = 0.03  # * of log units, at a price such as 10.00; mostly nil, and now and then a fifth
    clear_step: float = 2.5  # standard errors; a search for the best prices would exploit a step that is only chance

    # Passing movements of price.
    stray_size: float = 0.15  # in logs; averaging, coupons and slips seldom move a recorded price further
    stray_response: Normal = Normal(2.0, 1.5)  # what such a move lacks of the elasticity: about all of it, if any
    least_reliability: float = 0.5  # of recorded prices; worse ones give no more than doubt to correct by
    stray_spike: float = 0.8  # most files record the shelf's price

    # Covariates (6).
    dip_sds: tuple[float, ...] = (0.4, 0.2, 0.1, 0.05)  # what is bought ahead is mostly missed soon after
    most_lift: float = 3.0  # in logs: nobody stores more than twenty times the usual purchase
    seasonal_prices_sd: float = 1.5  # a yearly sale may mark a peak as large as its own effect
    covariate_spike: float = 0.5  # for the dip and the seasonal prices: as likely absent as present
    control_sd: float = 1.0  # a display can double or treble sales
    control_of_each_sd: float = 0.15  # * and does much the same for every item
    launch_sd: float = 1.0  # a new item may take all its sales from the others
    opening_sd: float = 0.5  # a new store or item may start at half its trade, or at twice
    opening_days: tuple[float, float] = (28, 91)  # and that fades within a month or a quarter
    most_levels: int = 30  # of a categorical control; rarer ones have too few rows to measure

    shift_sd: float = 0.7  # * of demand, for each unit of a move of all log prices: a third of a usual response
    large_move: float = 0.05  # in logs; a move that exceeds the shop's ordinary ones by this doubles that
    clear_shift: float = 3.0  # standard errors, which the largest of eight passes by chance once in fifty
    most_shifts: int = 8  # a history with more large moves than that is not led astray by any one of them
    most_item_shifts: int = 4  # for each item: the start and the end of a season, in two years
    peak_sd: float = 0.3  # of the factor on a yearly peak's height, which was measured roughly
    earlier_pack_sd: float = 2.0  # flat: a pack may have become a six-pack

    # The calendar. A pair is for all items together, and for each one's departure from that.
    trend_sds: tuple[float, float] = (3.0, 0.3)  # flat for the shop, which its items mostly follow
    drift_sd: float = 0.1  # * how far the level wanders in 50 periods
    periods_a_turn: int = 8  # of the drifting level; anything faster is the noise's affair
    most_turns: int = 24  # each costs a coefficient an item
    broad_waves: int = 3  # a year: enough for a summer and a winter of unlike lengths
    season_sds: tuple[float, float] = (0.2, 0.05)  # * of the first wave; the shorter ones are smaller
    all_waves: int = 26  # a year, which is all that weeks can show
    fine_wave_sd: float = 0.04  # * they draw mild peaks, and most shops have none
    cycle_sds: tuple[float, float] = (1.0, 0.1)  # a weekday or an hour can double sales, and does so for all items
    holiday_sds: tuple[float, float] = (0.3, 0.1)  # * likewise, but holidays are few and most do little
    run_up_sds: tuple[float, float] = (0.1, 0.1)  # * the weeks before Easter are often one item's season alone

    # Noise (7)-(9).
    least_expected: float = 0.05  # of an item's usual units: a cell expected to sell nothing is not free of noise
    noise_power: Normal = Normal(1.5, 0.5**0.5)  # between that of counts and noise in proportion
    noise_power_of_each_sd: float = 0.25  # one item's few residuals say little about its own
    most_autocorrelation: float = 0.8  # anything slower is the drift's affair
    most_equicorrelation: float = 0.95  # or differences between items would count as free of noise
    least_variance: float = 1e-6  # relative; sales that fit exactly would otherwise leave only rounding errors
    outlying: float = 3.5  # standard deviations; normal noise passes that in one cell of 2,000
    borrowed_periods: float = 3  # of the typical item's variance, which steady that of a short-lived one
    least_own_variance: float = 0.2  # of a cell's, or stores that are near copies would pass for proof
    fewest_within: int = 10  # degrees of freedom, to tell a store's own noise from a shock to all stores

    # Weighing the candidates (14)-(16).
    scale_conviction: float = 0.5  # the coefficients that a first guess is worth: enough to keep a scale off zero
    tail_freedom: float = 2  # of Student's t, for terms whose coefficients are mostly nil and now and then large
    largest_scale: float = 20  # times a first guess; only a fit that is running away asks for more
    plain_evidence: int = 250  # observations; no form is true, so beyond these their evidence is tempered
    hopeless: float = 40  # in tempered deviance: a weight of one in 500 million
    dropped_weight: float = 0.03  # of the least likely candidates together, which would cost more than they add
    open_mind: float = 0.1  # added to history's weight of a form when an instrument or a trial is the evidence

    # Near-optimality (19).
    blind_gradient_sd: float = 0.6  # what the priors above imply, as if prices had been set blindly
    ordinary_gradient_sd: float = 0.4  # of the mean gradient; a whole range is seldom further off than that
    own_over_common_gradient: float = 3.0  # single prices are seldom off by more than this times their common level
    typical_gradient_sds: tuple[float, float] = (0.2, 0.3)  # common and own, where prices are a tenth from the best
    misspecification: float = 0.06  # by which a well-measured response still missed the truth in simulated shops

    # Lasting changes (21, 22). docs/model.md has the field's evidence behind these.
    # One item's lasting change has the first share of history's response, and the second share of that is left if the
    # whole range moves. Experiments on whole categories found as little as an eighth, so the doubt is mostly downwards.
    lasting_item: SplitNormal = SplitNormal(0.87, 0.13, 0.13)
    lasting_range: SplitNormal = SplitNormal(0.82, 0.44, 0.16)
    short_lived: tuple[float, float] = (
        0.25,
        0.75,
    )  # (22) for prices that step and stay, and at the chain that was tried
    unrandomised_sds: tuple[float, float] = (0.2, 0.8)  # the bias of the shop's own changes: of an item, of the range
    lasting_days: float = 91  # a price that stands for a quarter has outlasted what anyone bought ahead

    # Beyond the prices that were seen to last.
    near: float = 0.05  # in logs: about one change of a regular price, over which the forms still agree
    bend_sd: float = 25.0  # in one draw of six, the elasticity is steeper by 2.5 or more, 10% further up

    # Disagreement (23, 24).
    jackknife_allowance: float = 1.5  # times the model's variance; five folds stay below that four times in five
    jackknife_widening: float = 1.3  # Student's t for a variance from five folds, over the normal, at 95%
    hausman_allowance: float = 2.5  # standard errors; a weak source would otherwise add its own noise to every interval
    material_shift: float = 0.15  # of the mean elasticity; the doubt about lasting changes already covers that much
    least_confounding: float = 0.02  # of the variance of prices; a column that explains less cannot bias much
    largest_shift: float = 5.0  # of an elasticity, which is unbounded where a straight line nears zero

    # Weighing an experiment against history: sizes of history's bias in an elasticity, each with its prior chance.
    # It is mostly nil beyond what (21)-(24) allow for, or an experiment that shows little would widen the intervals.
    common_bias: tuple[tuple[float, float], ...] = ((0.0, 0.7), (1.2, 0.3))  # as where prices followed demand
    own_bias: tuple[tuple[float, float], ...] = ((0.0, 0.8), (0.7, 0.13), (2.0, 0.05), (5.0, 0.02))  # last: a threshold
    cross_bias: float = 0.3  # of an item's own, since only about that share of its lost sales goes to the others
    coincidence: float = 0.2  # the chance that demand shifted as prices changed, which is often why they did
    coincident_shift_sd: float = 0.3  # in log units: a slump or a new rival
    steepest: float = 20.0  # elasticity; a straight line's is unbounded where it nears zero

    # Evidence and its checks.
    fewest_periods: int = 5  # below these not even a level, a trend and one elasticity can be told apart
    folds: int = 5  # stretches of the history: long enough to hold a mishap, and enough of them for a variance
    fewest_periods_a_fold: int = 6
    judge_widening: float = 3.0  # a held-out stretch judges with wider priors, so that it speaks for itself
    bulk_discount: float = 0.02  # by which larger orders pay less on average; rounding stays below that
    strong_instrument: float = 10  # the customary least F statistic
    least_carried_out: float = 0.25  # of a trial's variation; with less it is a weak instrument
    fewest_before_trial: int = 12  # periods, for history to have a say in the form of demand
    season_fades_days: float = 28  # where the drift stands in for the season; real files were forecast best so
    largest_passing_season: float = 0.15  # in log units; a level that has moved further has more likely grown
    forecast_memory: int = 12  # periods, over which a store's lead on the fit fades


ASSUMED = Assumptions()
