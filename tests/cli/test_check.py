"""Every combination of what is registered passes `check`, or is refused with its reason.

The words come from --help, so a new system, interaction or Jastrow factor joins by itself.
"""

import functools
import itertools
import json
import re
import subprocess

import pytest

from harness import BINARY, Process, result_of

# Values for the options that have no default. They are given once a refusal names them.
NEEDED = {"--charges": "2,1", "--distance": "2", "--hard-core": "0.1",
          "--potential": "0.5*r^2+0.1*x^4", "--omega-y": "100", "--coupling": "1.5",
          "--screening": "2", "--pair-potential": "2*exp(-r^2)", "--rs": "2"}
PARTICLES = 3  # the fewest with a determinant, and pairs of like and of unlike spins
SECONDS = 300 if "libasan" in subprocess.getoutput(f"ldd '{BINARY}'") else 20


@functools.cache
def words_of(option):
    text = subprocess.check_output([BINARY, "check", "--help"], text=True)
    entry = re.search(rf"(?ms)^  {option} WORD(.*?)^  --", text)[1]
    return re.findall(r"[\w-]+", entry.rpartition(":")[2])


def refusal_of(options):
    """None if the check passes. Adds the options that turn out to be needed."""
    process = Process(f"check --json --seed 1 --particles {PARTICLES}",
                      *itertools.chain(*options.items()))
    try:
        code = process.popen.wait(SECONDS)
    except subprocess.TimeoutExpired:
        pytest.fail(f"no answer in {SECONDS} s: {options}")
    assert code in (0, 2), (options, process.stderr, process.stdout)
    if code == 0:
        checks = json.loads(process.stdout)["checks"]
        assert checks and all(check["passed"] for check in checks), options
        return None
    [message] = process.errors()
    assert re.search("--[a-z]", message), f"it names no option: {options}: {message}"
    for name in re.findall("--[a-z-]+", message):
        is_other_remedy = name in ("--pair-potential", "--coupling") and "a value" not in message
        if name in NEEDED and name not in options and not is_other_remedy:
            options[name] = NEEDED[name]
            return refusal_of(options)
    assert "give it a value" not in message, f"add a value to NEEDED: {message}"
    return message


@functools.cache
def passed_for(system, interaction):
    """The options of each combination that passes."""
    passed = []
    options = {"--system": system, "--interaction": interaction}
    trials = [{option: word} for option in ("--trial", "--jastrow") for word in words_of(option)]
    for statistics, dim, trial in itertools.product(words_of("--statistics"), "123", trials):
        combination = {**options, "--statistics": statistics, "--dim": dim, **trial}
        if refusal_of(combination) is None:
            passed.append(combination)
        options.update({name: value for name, value in combination.items() if name in NEEDED})
    return passed


@pytest.mark.parametrize("interaction", words_of("--interaction"))
@pytest.mark.parametrize("system", words_of("--system"))
@pytest.mark.slow
def test_each_combination_passes_or_is_refused(system, interaction):
    passed_for(system, interaction)


@pytest.mark.parametrize("option, word", [
    (option, word) for option in ("--system", "--interaction", "--statistics", "--trial",
                                  "--jastrow") for word in words_of(option)])
@pytest.mark.slow
def test_no_word_is_always_refused(option, word):
    systems, interactions = ([word] if option == axis else words_of(axis)
                             for axis in ("--system", "--interaction"))
    assert any(options.get(option) == word for pair in itertools.product(systems, interactions)
               for options in passed_for(*pair))


@pytest.mark.parametrize("trial", ["--jastrow flexible", "--trial best"])
def test_coefficients_are_not_checked_at_zero(trial):
    parameters = result_of(f"check --particles 6 --seed 1 {trial}")["parameters"]
    assert len(parameters) > 2 and 0 not in parameters.values()
