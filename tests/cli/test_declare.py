import pytest

from pbexp import cli


@pytest.mark.parametrize("spelling", ["3", "3.0", "3.00", " 3", "+3", "03"])
def test_a_whole_number_may_be_written_as_programs_write_it(pbexp, spelling):
    assert pbexp("generate", "--n", 20, "--m", spelling).out == pbexp("generate", "--n", 20, "--m", 3).out != ""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("generate --m 2.5", "'2.5' is not a whole number. See --help."),
        ("generate --m .", "'.' is not a whole number. See --help."),
        ("cv sales.csv --jobs 0", "0 is not in the range x>=1. See --help."),
        ("cv sales.csv --format xml", "'xml' is not one of 'table', 'csv', 'json'. See --help."),
        ("predict sales.csv", "Missing option '--plan'. See --help."),
        ("cv a b", "extra argument (b). See --help."),
        ("cv", "Missing argument 'FILE'. See --help."),
        ("recomend sales.csv", "Did you mean 'recommend'? See --help."),
    ],
)
def test_a_wrong_call_gets_one_line(pbexp, arguments, message):
    assert pbexp(*arguments.split()).refusal.endswith(message)


@pytest.mark.parametrize("name", cli.app.commands)
def test_the_help_shows_every_flag(pbexp, name):
    words = pbexp(name, "--help").out.replace(",", " ").split()
    flags = {flag for each in cli.app.commands[name].params for flag in each.opts if flag.startswith("-")}
    assert flags and flags <= set(words)


def test_the_list_of_commands_cuts_no_summary_short(pbexp):
    commands = pbexp().out.partition("Commands:")[2]
    assert commands.split()[0] == "recommend"
    assert "..." not in commands
