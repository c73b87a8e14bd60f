"""The command's side of animations. tests/browser plays them."""

import json
import re

import pytest

MODEL = """
    resources: {desk: {}, till: {each: 2}}
    flows:
      guest:
        arrivals: {rate: 1}
        steps:
          - set: {size: "uniform(1, 2)"}
          - {use: desk, for: exponential(mean=0.5)}
          - {use: {any: till}, for: 1}
    scenarios: {a: {}, b: {}, c: {}}
    run: {start: "09:00", warmup: 30, duration: 90, replications: 2}
    """


def screening(saltus, *options):
    page = saltus.run(MODEL, "--animation", "-", *options).stdout
    return json.loads(re.search(r'id="screening">(.*?)</script>', page)[1])


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", ("ab", 30, 120, "ends")),
        ("--scenario c", ("c", 30, 120, "ends")),
        ("--scenario c --scenario a --animation-from 0", ("ca", 0, 120, "ends")),
        ("--animation-from 09:45 --animation-until 1h", ("ab", 45, 60, "asked")),
        ("--animation-until 20", ("ab", 0, 20, "asked")),
        ("--animation-until 1d", ("ab", 30, 120, "ends")),
    ],
)
def test_the_options_choose_the_scenarios_and_the_span(saltus, options, expected):
    found = screening(saltus, *options.split())
    films = found["films"]
    assert ("".join(film["title"] for film in films), films[0]["from"], films[0]["to"], found["ending"]) == expected


def test_it_changes_no_result_and_is_the_same_on_any_threads(saltus):
    pages = [saltus.run(MODEL, "--animation", "-", "--threads", threads).stdout for threads in (1, 3)]
    assert pages[0] == pages[1] != saltus.run(MODEL, "--animation", "-", "--replay", 2).stdout
    staged = MODEL + "animation: {positions: {desk: [1, 2]}, color_by: flow}"
    assert saltus.means(staged, "--animation", "a.html") == saltus.means(MODEL)


def test_an_attribute_that_only_colours_counts_as_read(saltus):
    assert "never read" in saltus.run(MODEL).stderr
    assert "never read" not in saltus.run(MODEL + "animation: {color_by: size}").stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--animation-from 1", "--animation-from goes with --animation"),
        ("--animation a.html --animation-from 2h", "--animation-from is at 120 min, but the run ends at 120 min"),
        ("--animation a.html --animation-from 50 --animation-until 09:30", "is at 30 min, which is not after"),
        ("--animation a.html --animation-until soon", "--animation-until"),
        ("--animation model.yaml", "model.yaml"),
    ],
)
def test_a_span_or_a_path_that_will_not_do_is_refused_before_the_run(saltus, options, words):
    assert words in saltus.error(MODEL, *options.split())
    assert not (saltus.folder / "a.html").exists()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("positions: {dsek: [1, 2]}", "did you mean 'desk'?"),
        ("positions: {'till[1]': [1, 2]}", "a family has one position"),
        ("positions: {desk: [1]}", "a position is two numbers"),
        ("positions: {desk: [1, far]}", "'far'"),
        ("color_by: seize", "there is no attribute 'seize'"),
        ("colour_by: size", "color_by"),
        ("background: small.png", "a background needs 'positions'"),
        ("background: model.yaml, positions: {desk: [1, 2]}", "is not a picture"),
        ("background: large.png, positions: {desk: [1, 2]}", "takes 1.20 MB"),
        ("background: none.png, positions: {desk: [1, 2]}", "none.png"),
    ],
)
def test_a_fault_in_the_model_s_animation_is_told_with_its_line(saltus, keys, words):
    (saltus.folder / "small.png").write_bytes(b"\x89PNG")
    (saltus.folder / "large.png").write_bytes(b"\x89PNG" * 300_000)
    error = saltus.error(MODEL + f"animation: {{{keys}}}")
    assert "model.yaml:11:" in error
    assert words in error


def test_a_netlist_that_would_fill_the_file_is_refused(saltus):
    saltus.write("\n".join(["INPUT(a)", *(f"{'w' * 10_000}{gate} = NOT(a)" for gate in range(500))]), "long.bench")
    model = "kind: circuit\nnetlist: long.bench\nstimulus: {0: {a: 1}}\n"
    saltus.write(model, "long.yaml")
    done = saltus("run", "long.yaml", "--replications", 1, "--animation", "a.html", status=1)
    assert "the netlist is too large for an animation" in done.stderr
    assert not (saltus.folder / "a.html").exists()
