"""Runs each example of the manual, and compares what it prints with what the page shows.

A `pycon` or `console` block is a transcript. A `c`, `cpp` or `julia` block is a whole program, and its output is in the
`text` block after it. `HCROOTS_PREFIX` names an installed copy, and `JULIA` names Julia. With `UPDATE_MANUAL=1`, the
pages get the outputs of this run.
"""

import contextlib
import io
import os
import re
import subprocess
from decimal import Decimal
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n", re.DOTALL | re.MULTILINE)
NUMBER = re.compile(r"(-?\d+\.?\d*(?:e[-+]?\d+)?)")
COMPILERS = {"c": ["cc", "-std=c11"], "cpp": ["c++", "-std=c++17"]}
# These are not run here: commands that install or build, outputs and formulas, and what tests/installed.sh builds with.
NOT_RUN = ("sh", "text", "cmake")


def run(command):
    prefix = os.environ["HCROOTS_PREFIX"]
    environment = os.environ | {
        "PATH": f"{prefix}/bin:{os.environ['PATH']}",
        "LD_LIBRARY_PATH": f"{prefix}/lib",
        "P": prefix,
    }
    done = subprocess.run(
        command, env=environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=300
    )
    assert done.returncode == 0, f"{command}: {done.stdout}"
    return done.stdout


def python_transcript(shown, names):
    transcript = io.StringIO()
    for statement in re.findall(r"^>>> .*\n(?:\.\.\. .*\n)*", shown, re.MULTILINE):
        transcript.write(statement)
        with contextlib.redirect_stdout(transcript):
            try:
                exec(compile(re.sub(r"(?m)^.{4}", "", statement), "the manual", "single"), names)
            except (TypeError, ValueError) as error:
                print(f"{type(error).__name__}: {error}")
    return transcript.getvalue()


def shell_transcript(shown):
    commands = re.findall(r"^\$ (.*)", shown, re.MULTILINE)
    return "".join(f"$ {command}\n" + run(["bash", "-eo", "pipefail", "-c", command]) for command in commands)


def program_output(language, source):
    prefix, path = os.environ["HCROOTS_PREFIX"], f"example.{language}"
    Path(path).write_text(source)
    if language == "julia":
        return run([os.environ["JULIA"], f"--project={prefix}/share/hcroots/julia", path])
    flags = ["-Wall", "-Wextra", "-Werror", "-pedantic", f"-I{prefix}/include", f"-L{prefix}/lib"]
    run([*COMPILERS[language], *flags, path, "-lhcroots", "-lm", "-o", "example"])
    return run(["./example"])


def numbers_agree(shown, printed):
    """The last bits of a result depend on the instruction set, and so do its error bound and how many digits it has."""
    a, b = Decimal(shown), Decimal(printed)
    digits = len(a.as_tuple().digits)
    if "e-" in shown and digits <= 3 and abs(a) < Decimal("1e-8"):
        return abs(b) <= 1000 * abs(a)
    return a == b or digits > 10 and abs(a - b) <= abs(a).scaleb(-max(10, digits * 3 // 4))


def agree(shown, printed):
    shown, printed = (NUMBER.split(re.sub(" +", " ", text)) for text in (shown, printed))
    return shown[::2] == printed[::2] and all(map(numbers_agree, shown[1::2], printed[1::2]))


def test_only_the_last_digits_may_differ():
    shown = "1.414213562373095 +/- 2.1e-16 (2 times)"
    assert agree(shown, "1.4142135623730951 +/- 9e-16 (2 times)")
    for wrong in (
        ("2135", "2136"),
        ("e-16", "e-9"),
        ("2 times", "3 times"),
        ("times", "roots"),
        ("1.4", "-1.4"),
    ):
        assert not agree(shown, shown.replace(*wrong))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_print_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names, outputs = page.read_text(), {}, []
    blocks = list(BLOCK.finditer(text))
    for index, block in enumerate(blocks):
        language, code = block.groups()
        if language == "pycon":
            outputs.append((block, python_transcript(code, names)))
        elif language == "console":
            outputs.append((block, shell_transcript(code)))
        elif language not in NOT_RUN:
            assert language in ("c", "cpp", "julia") and blocks[index + 1][1] == "text", code
            if language != "julia" or os.environ.get("JULIA"):
                outputs.append((blocks[index + 1], program_output(language, code)))
    if os.environ.get("UPDATE_MANUAL"):
        for block, printed in reversed(outputs):
            text = text[: block.start(2)] + printed + text[block.end(2) :]
        page.write_text(text)
        pytest.skip("the page was rewritten; read its diff")
    for block, printed in outputs:
        assert agree(block[2], printed), f"the page shows\n{block[2]}\nbut this was printed\n{printed}"
