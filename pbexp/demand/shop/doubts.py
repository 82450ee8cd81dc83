"""What the fit's own posterior leaves out of the effect of a lasting change of prices (25)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.disagreement import Disagreement
from pbexp.demand.shop.distance import Distance
from pbexp.demand.shop.lasting import Lasting, LastingBelief, latin_hypercube

# The scores of the Latin hypercube that all shops share: two for what lasts, one for the bend far from the prices
# seen, and one for the forms' common error.
SHARED_DOUBTS = 4


@dataclass(frozen=True, eq=False)
class Doubts:
    """Each concerns changes from the `anchor` prices.

    By the `belief`, what `lasts` is expected of a lasting change, and each draw has its own in `drawn`. No form is
    true, so each draw also misjudges each item's change by a factor in `misspecification` (draws × 1 × items), and
    bends at a `distance` from the prices seen. And it has its own mix, by `scores` (draws × errors), of the errors of
    the elasticities that the evidence's `disagreement` shows.
    """

    anchor: Floats
    belief: LastingBelief
    lasts: Lasting
    drawn: Lasting
    distance: Distance
    misspecification: Floats
    disagreement: Disagreement
    scores: Floats

    @classmethod
    def of(
        cls,
        model: ModelAverage,
        stores: Bools,
        anchor: Floats,
        belief: LastingBelief,
        disagreement: Disagreement,
        count: int,
    ) -> Self:
        evidence, ranks = model.evidence, model.evidence.items.ranks
        bends, common, own, scores = np.split(
            latin_hypercube(SHARED_DOUBTS + len(ranks) + len(disagreement.errors), count)[2:].T,
            [1, 2, 2 + len(ranks)],
            axis=1,
        )

        # The common part grows with the doubt about these stores' sensitivity.
        sd, of_stores = ASSUMED.misspecification * evidence.reliance_on_form, model.likeliest.sensitivity_errors[stores]
        common_sd = np.sqrt(sd**2 + (1 - stores.mean()) * (of_stores**2).mean() / len(of_stores))
        misspecification = 1 + common_sd * common + sd * own[:, ranks]

        # A user who says what share lasts vouches for the short-lived prices too.
        panel, seen_to_last = (
            evidence.panel,
            evidence.conditions.lasting if belief.given is None else evidence.conditions.price,
        )
        from_today = seen_to_last[:, stores] + np.log(panel.reference / anchor)
        distance = Distance.of(from_today, panel.seen[:, stores], bends[:, 0])
        lasts, drawn = belief.lasting(evidence.items.shares * panel.on_sale[-1, stores].any(axis=0), count)
        return cls(anchor, belief, lasts, drawn, distance, misspecification[:, None], disagreement, scores)

    def __getitem__(self, draws: slice) -> Self:
        """With only these draws."""
        drawn = Lasting(self.drawn.of_an_item[draws], self.drawn.of_the_range[draws], self.drawn.shares)
        distance = replace(self.distance, bends=self.distance.bends[draws])
        return replace(
            self,
            drawn=drawn,
            distance=distance,
            misspecification=self.misspecification[draws],
            scores=self.scores[draws],
        )

    def drawn_effects(self, changes: Floats) -> tuple[Floats, Floats]:
        """For changes of log prices, as each draw has it: the short-lived changes that would do as much, and the
        factors by which the units then differ from the form's. Both are draws × lists × items.
        """
        felt = self.drawn.felt(changes + self.distance.unfelt(changes)) * self.misspecification
        errors = np.tensordot(self.scores, self.disagreement.errors, 1).swapaxes(1, 2)
        return felt, self.distance.kept(changes) * np.exp(felt @ errors)

    def as_felt(self, prices: Floats) -> Floats:
        """The prices at which history's response is what these are expected to do once they have lasted."""
        return self.anchor * np.exp(self.lasts.felt(np.log(prices / self.anchor))).reshape(prices.shape)
