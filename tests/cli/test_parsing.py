import pytest
import typer

from pbexp import cli

COMMANDS = typer.main.get_group(cli.app).commands


@pytest.mark.parametrize("spelling", ["3", "3.0", "3.00", " 3", "+3", "03"])
def test_a_whole_number_may_be_written_as_programs_write_it(pbexp, spelling):
    assert pbexp("generate", "--n", 20, "--m", spelling).out == pbexp("generate", "--n", 20, "--m", 3).out != ""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("generate --m 2.5", "'--m': Input should be a valid integer"),
        ("generate --m .", "'--m': Input should be a valid integer"),
        ("cv sales.csv --jobs 0", "'--jobs': Input should be greater than or equal to 1."),
        ("cv sales.csv --format xml", "'xml' is not one of 'table', 'csv', 'json'."),
        ("predict sales.csv", "Missing option '--plan'."),
        ("cv a b", "extra argument(s) (b)."),
        ("cv", "Missing argument 'FILE'."),
        ("recomend sales.csv", "Did you mean 'recommend'?"),
    ],
)
def test_a_wrong_call_gets_one_line(pbexp, arguments, message):
    refusal = pbexp(*arguments.split()).refusal
    assert message in refusal
    assert refusal.endswith(" See --help.")


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_shows_every_flag(pbexp, name):
    words = pbexp(name, "--help").out.replace(",", " ").split()
    flags = {flag for each in COMMANDS[name].params for flag in each.opts if flag.startswith("-")}
    assert flags and flags <= set(words)


def test_the_list_of_commands_cuts_no_summary_short(pbexp):
    commands = pbexp().out.partition("Commands:")[2]
    assert commands.split()[0] == "recommend"
    assert "..." not in commands


def test_the_help_has_a_section_for_each_group_of_options(pbexp):
    before, _, rules = pbexp("recommend", "--help").out.partition("\nRules:\n")
    assert "--report" in before.partition("\nOptions:\n")[2].partition("\n\n")[0]
    assert "--max-change" in rules.partition("\n\n")[0]
    assert "\nThe demand model:\n  --model" in rules
