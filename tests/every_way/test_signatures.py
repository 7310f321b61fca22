"""The C signatures that are written by hand in the Python and Julia wrappers, against the headers."""

import re
from pathlib import Path

import pytest
from hcroots._library import SIGNATURES

ROOT = Path(__file__).parents[2]
# The types that are passed by value, in the letters of the Python package. All pointers are `p`.
C_TYPES = {"size_t": "n", "uint32_t": "u", "uint64_t": "q", "int": "i", "double": "d", "void": "-"}
C_TYPES |= {"hcroots_status": "i", "hcroots_complex": "z"}
JULIA_TYPES = {
    "Csize_t": "n",
    "UInt32": "u",
    "UInt64": "q",
    "Cint": "i",
    "Cdouble": "d",
    "Cvoid": "-",
    "ComplexF64": "z",
}
HEADERS = re.sub(r"//.*", "", "".join(path.read_text() for path in (ROOT / "include").glob("*.h")))
CALLBACKS = set(re.findall(r"typedef [^;(]*\(\*(\w+)\)", HEADERS))


def of_c(declaration):
    kind = next(word for word in re.findall(r"\w+", declaration) if word not in ("const", "struct", "enum"))
    return "p" if "*" in declaration or kind in CALLBACKS else C_TYPES[kind]


def of_julia(name):
    return "p" if name.startswith(("Ptr{", "Ref{", "Cstring", "Any")) else JULIA_TYPES[name]


DECLARED = {
    name: of_c(result) + " " + "".join(of_c(own) for own in arguments.split(",") if own != "void")
    for result, name, arguments in re.findall(
        r"^(\w[\w *]*?) ?\b(hcroots_\w+)\(([^()]*)\);", HEADERS, re.MULTILINE
    )
}


@pytest.mark.parametrize("name", SIGNATURES)
def test_python(name):
    assert SIGNATURES[name].replace("s", "p") == DECLARED[name]


@pytest.mark.parametrize("path", sorted(ROOT.glob("julia/src/*.jl")), ids=lambda path: path.name)
def test_julia(path):
    source = path.read_text()
    calls = re.findall(r"ccall\((?:entry\((:?\w+)\)|(\w+)),\s*([\w{}]+),\s*\(([^()]*)\)", source)
    assert len(calls) == source.count("ccall(") - source.count("ccall(of_mpfr(")
    by_variable = set()
    for name, pointer, result, arguments in calls:
        signature = of_julia(result) + " " + "".join(map(of_julia, re.findall(r"[\w{}]+", arguments)))
        if name.startswith(":"):
            assert signature == DECLARED[name[1:]], name
        elif pointer:
            assert signature == "- p", "only a function that frees is called by its address"
        else:
            by_variable.add(signature)
    # A name that is passed on must suit a call by variable in its file, and each such call must suit a name.
    passed_on = set(re.findall(r"(?<!entry\():(hcroots_\w+)", source)) & DECLARED.keys()
    assert {DECLARED[name] for name in passed_on} - {"- p"} == by_variable
