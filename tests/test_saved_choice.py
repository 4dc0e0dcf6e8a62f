"""`choose.linkage` means one linkage, or none."""

import mechcad


def test_a_saved_choice_takes_that_linkage_and_lapses_with_a_warning_when_the_task_changes():
    plain = mechcad.solve("guidance").report
    other = (plain["chosen"] + 1) % len(plain["candidates"])
    places = {name: joint["at"] for name, joint in plain["candidates"][other]["mechanism"]["joints"].items()}
    chosen = mechcad.solve(mechcad.load("guidance", {"choose.linkage": places}))
    assert chosen.report["chosen"] == other != plain["chosen"]
    changed = mechcad.solve(mechcad.load("guidance", {"choose.linkage": places, "task.poses[2].angle": 25}))
    assert changed.ok and "choice-lapsed" in [finding.code for finding in changed.findings]
    assert (
        changed.report["chosen"]
        == mechcad.solve(mechcad.load("guidance", {"task.poses[2].angle": 25})).report["chosen"]
    )
