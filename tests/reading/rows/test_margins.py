import pytest


@pytest.mark.parametrize(
    "footer",
    [
        "Total,,28943.42,110184,90.64",
        ",Grand Total,,110184,",
        "Average,,3.5,1800,1.5\nSum:,,1,2,3",
        "2024-05-13 Total,,1,2,3",
        ",,,{units},",
        "\nSource: till 4\nExported by,Ann",
    ],
)
def test_rows_below_a_long_table(read, long, is_clean, notes, footer):
    assert is_clean(read(long.to_csv(index=False) + footer.format(units=long.units.sum())))
    assert "Skipped row 6" in notes.text


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize("label", ["Total", None])
def test_totals_below_a_wide_table(read, wide, is_clean, dated, label):
    frame = wide if dated else wide.drop(columns="date")
    totals = frame.sum(numeric_only=True).reindex(frame.columns).astype(object)
    totals.iloc[0] = label
    assert is_clean(read(frame.to_csv(index=False) + totals.to_frame().T.to_csv(index=False, header=False)))


@pytest.mark.parametrize("row", [",,$,-,$", "yyyy-mm-dd,text,(EUR),(pcs),(EUR)", "January,,,,"])
def test_a_note_under_the_header(read, long, is_clean, row):
    header, body = long.to_csv(index=False).split("\n", 1)
    assert is_clean(read(f"{header}\n{row}\n{body}"))


def test_headings_between_the_rows_of_a_wide_table(read, wide, is_clean):
    assert is_clean(read(wide.to_csv(index=False).replace("2024-02-05", "February\n2024-02-05")))


def test_exports_joined_end_to_end(read, long, is_clean):
    assert is_clean(read(long[:30].to_csv(index=False) + long[30:].to_csv(index=False)))


def test_a_faulty_first_or_last_row_is_not_skipped(refusal):
    assert "'low' in row 2" in refusal("day,item,price,units\nMon,a,low,few\nTue,a,2,3\n")
    assert "'low' in row 3" in refusal("day,item,price,units\nMon,a,2,3\nTue,a,low,few\n")
    assert "row 3, column 'day' is blank" in refusal("day,item,price,units\nMon,a,2,3\n,a,4,5\n")
