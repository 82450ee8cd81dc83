import re
from dataclasses import fields

import pytest
import typer

from pbexp import cli
from pbexp.cli.help import SECTION_OF
from pbexp.cli.options import FileOptions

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
def test_the_help_shows_every_flag_that_is_taken(pbexp, name):
    words = pbexp(name, "--help").out.replace(",", " ").split()
    taken = [each for each in COMMANDS[name].params if each.name not in getattr(COMMANDS[name], "refused", ())]
    flags = {flag for each in taken for flag in each.opts if flag.startswith("-")}
    assert flags and flags <= set(words)


def test_the_commands_are_in_groups_with_the_cards_six_first_and_no_summary_cut_short(pbexp):
    commands = pbexp().out.partition("The paper's experiment:")[2].partition("For the paper")[0]
    listed = re.findall(r"^  ([\w-]+)  ", commands, re.MULTILINE)
    assert listed[:6] == ["generate", "bootstrap", "cv", "quantile", "sweep", "plot"]
    assert sorted(listed) == sorted(COMMANDS)
    assert "..." not in commands


def sections(pbexp, command):
    found = re.findall(r"^(\w.*):\n((?:  .*\n)+)", pbexp(command, "--help").out, re.MULTILINE)
    return {title: re.findall(r"^  (?:-\w, )?(--[\w-]+)", rows, re.MULTILINE) for title, rows in found}


def test_every_shared_option_has_its_section():
    assert {each.name for each in fields(FileOptions)} - set(SECTION_OF) == {"file"}


@pytest.mark.parametrize("name", [name for name, command in COMMANDS.items() if getattr(command, "refused", ())])
def test_an_option_that_is_refused_is_not_listed(pbexp, name):
    listed = {flag for flags in sections(pbexp, name).values() for flag in flags}
    needed = ["--plan", "plan.csv"] if name == "predict" else []
    for flag in (f"--{each.replace('_', '-')}" for each in COMMANDS[name].refused):
        assert f"does not take {flag}." in pbexp(name, "sales.csv", *needed, flag, 1).refusal
        assert flag not in listed


def test_the_help_has_a_section_for_each_group_of_options(pbexp):
    expected = {"Options": "--confidence", "Rules": "--max-change", "The demand model": "--model", "Output": "--report"}
    found = sections(pbexp, "recommend")
    assert all(flag in found[title] for title, flag in expected.items())
    assert "--truth" in sections(pbexp, "generate")["Output"]
    assert "--delta" in sections(pbexp, "sweep")["The simulated data"]
