def test_incomplete_periods_are_counted(read, long, wide):
    wide = wide.astype(str)
    wide.loc[[1, 2], ["Latte price", "Latte units"]] = ["", "NA"]
    for history in (read(long.drop([4, 7])), read(wide)):
        assert history.n == 18
        assert history.warnings == ("2 of 20 periods lack an item and were left out: mostly 'Latte' (absent from 2).",)


def test_few_periods_are_not_refused_if_none_was_left_out(read, long):
    assert read(long.head(6)).n == 2


def test_the_refusal_suggests_items_that_work(read, refusal, long):
    frame = long.drop(range(1, 49, 3))
    message = refusal(frame)
    assert "4 of 20 periods have every item, and a model of 3 items needs at least 5" in message
    assert "--items 'Café crème,Thé vert' (20 complete periods)" in message
    assert read(frame, items=["Café crème", "Thé vert"]).n == 20


def test_a_constant_price_is_not_suggested(refusal, long):
    long.loc[long.item == "Thé vert", "price"] = 2
    assert "--items 'Café crème' " in refusal(long.drop(range(1, 55, 3)))


def test_when_no_items_would_work(refusal):
    assert "Export a longer history" in refusal("week,item,price,units\n1,tea,2,3\n2,cola,4,5\n")


def test_a_mistyped_name_is_pointed_out(refusal, long):
    long.loc[4, "item"] = "Late"
    assert "if 'Late' is 'Latte', spell them alike" in refusal(long)
