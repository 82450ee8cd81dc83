import numpy as np
import pytest

from pbexp.advice.catalogue.blocks import BLOCK, price_paths, split
from pbexp.advice.catalogue.layout import Arrangement
from pbexp.advice.catalogue.rest import REST
from pbexp.advice.catalogue.roles import Role
from pbexp.common.errors import InputError
from tests.advice.catalogue.sales import cube, sales_of


def layout_of(sales, aside=(), links=()):
    return Arrangement.of(sales, np.isin(np.arange(len(sales.items)), aside), links, np.zeros(len(sales.items)), ())


def moving(rng, items, periods=40):
    return rng.choice([2.5, 3.0, 3.5], (periods, 1, items))


def test_each_item_has_its_reason():
    rng = np.random.default_rng(0)
    prices, units = moving(rng, 6), rng.poisson([50, 40, 40, 40, 0.45, 3], (40, 1, 6))
    prices[..., 1], units[25:, :, 2], units[-1, :, 4] = 3, 0, 1
    roles = layout_of(sales_of(prices, units, omits_zeros=True)).roles.tolist()
    assert roles == [Role.PRICED, Role.CONSTANT, Role.ENDED, Role.PRICED, Role.RARE, Role.PRICED]
    # With its zeros listed, the slow seller's prices are known. A brisk one that stops dead has ended all the same.
    roles = layout_of(sales_of(prices, units)).roles.tolist()
    assert (roles[2], roles[4]) == (Role.ENDED, Role.PRICED)
    assert (layout_of(sales_of(prices, units), aside=[1, 2, 3]).roles == Role.ASIDE).nonzero()[0].tolist() == [1, 3]


@pytest.mark.parametrize("count", [41, 79, 80, 81, 200, 333])
def test_blocks_are_as_few_as_can_be_and_hold_each_item_once(count):
    rng = np.random.default_rng(count)
    blocks = split(np.arange(count), price_paths(sales_of(moving(rng, count), 5)))
    assert sorted(np.concatenate(blocks)) == list(range(count))
    assert max(map(len, blocks)) <= BLOCK
    assert len(blocks) == -(-count // BLOCK)


def test_a_line_of_flavours_stays_together_in_any_order():
    rng = np.random.default_rng(1)
    prices, lines = moving(rng, 26).repeat(4, axis=2), np.arange(26).repeat(4)

    def blocks_of_lines(order):
        blocks = split(np.arange(104), price_paths(sales_of(prices[..., order], 5)))
        return {frozenset(lines[order][block].tolist()) for block in blocks}

    blocks = blocks_of_lines(np.arange(104))
    assert sum(map(len, blocks)) == 26
    assert blocks == blocks_of_lines(rng.permutation(104))


def test_the_rest_earns_what_the_other_items_of_its_category_do():
    rng = np.random.default_rng(2)
    prices, units = np.array([1.0, 2, 4, 9]) * np.ones((40, 1, 4)), np.array([30, 10, 20, 7]) * np.ones((40, 1, 4))
    prices[..., 0], present = moving(rng, 1)[..., 0], np.ones((40, 1, 4), dtype=bool)
    present[:15, :, 2] = False  # a launch, which is no boom of the rest
    sales = sales_of(prices, units, present, costs=np.array([1, 1.5, 1, 1]), categories=tuple("aaab"))
    layout = layout_of(sales)
    block, _ = layout.sales_of(layout.blocks[0])
    assert block.items == ("item 0", REST)
    margins = (cube(block, block.price) - block.costs)[..., 1]
    assert cube(block, block.units)[..., 1] * margins == pytest.approx(np.full((40, 1), 10 * 0.5 + 20 * 3), rel=0.01)


def test_linked_items_share_a_block_and_an_ended_one_is_refused():
    rng = np.random.default_rng(3)
    prices, units = moving(rng, 6), rng.poisson(30, (40, 1, 6))
    prices[..., 4], units[20:, :, 5] = 3, 0
    sales = sales_of(prices, units, categories=tuple("aabbbb"))
    assert [each.items.tolist() for each in layout_of(sales, links=[(0, 2), (4, 2)]).blocks] == [[0, 1, 2, 4], [3]]
    with pytest.raises(InputError, match="'item 5', which is no longer sold"):
        layout_of(sales, links=[(0, 5)])


@pytest.mark.parametrize(("stores", "rates"), [(1, (0.8, 0.8)), (1, (0.7, 2.5)), (30, (0.7, 2.5))])
def test_a_slow_seller_shows_its_true_rates_though_only_its_sales_show_its_prices(stores, rates):
    rng = np.random.default_rng(stores)
    on_offer = rng.random((1500, 1, 1)) < 0.3
    purchases = rng.poisson(np.where(on_offer, *rates[::-1]) / stores, (1500, stores, 39))
    brisk, size = np.full((1500, stores, 1), 9), 1 if stores == 1 else 2  # of a purchase
    sales = sales_of(np.where(on_offer, 2.5, 4), np.concatenate([size * purchases, brisk], axis=2), omits_zeros=True)
    layout = layout_of(sales)
    block = layout.sales_of(layout.blocks[0])[0]
    found = [block.units[(block.item < 39) & (block.price == price)].mean() / size for price in (4, 2.5)]
    assert found == pytest.approx(rates, rel=0.07)  # four standard errors


def test_a_week_off_the_shelf_is_not_the_end_of_an_item_that_is_priced_by_the_day():
    rng = np.random.default_rng(4)
    present = np.arange(300)[:, None, None] < np.array([300, 293, 250])
    roles = layout_of(sales_of(moving(rng, 3, 300), 20, present, days=True)).roles
    assert (roles == Role.ENDED).tolist() == [False, False, True]


def test_an_item_that_only_ever_sells_singly_is_too_rare_to_fit():
    units = np.tile([50, 1], (40, 1, 1))
    roles = layout_of(sales_of(moving(np.random.default_rng(3), 2), units, omits_zeros=True)).roles
    assert roles.tolist() == [Role.PRICED, Role.RARE]
