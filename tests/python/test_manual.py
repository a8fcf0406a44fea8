"""The tutorial's code runs, and prints what the page shows."""

import re

from support import ROOT

import defragsim.envs


def test_the_tutorial_prints_what_it_shows(capsys):
    page = (ROOT / "docs/tutorials/python.md").read_text(encoding="utf-8")
    variables = {}
    checked_outputs = 0
    for language, block in re.findall(r"^```(python|text)\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        if language == "python":
            exec(block, variables)  # noqa: S102
        else:
            printed = capsys.readouterr().out
            assert [line.rstrip() for line in printed.splitlines()] == block.splitlines()
            checked_outputs += 1
    assert checked_outputs > 0


def test_the_reference_names_every_feature():
    page = (ROOT / "docs/reference/environments.md").read_text(encoding="utf-8")
    for env in [defragsim.envs.ProvisioningEnv(), defragsim.envs.DefragmentationEnv()]:
        names = {name.split(".")[-1] for name in env.feature_names if not name.startswith(("source.", "target."))}
        assert [name for name in names if f"`{name}`" not in page] == []
