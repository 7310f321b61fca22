"""The keywords of `parse`, and the messages that recommend them."""

import re
from typing import Any

import hcroots as hc
import numpy as np
import pytest


@pytest.mark.parametrize(
    ("text", "advice", "keywords", "roots"),
    [
        ("a,b\n1,2\n3,4", "pass column= with one of", {"column": "b"}, [-0.5]),
        ("0 -4\n1 0\n2 1", "pass column=2", {"column": 2}, [-2, 2]),
        ("1,5\n0,5", "pass decimal_comma=True", {"decimal_comma": True}, [-3]),
        ("-4,,1", "pass empty_as_zero=True", {"empty_as_zero": True}, [-2, 2]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*is taken as a heading")
def test_the_keyword_that_an_error_recommends_settles_it(
    text: str, advice: str, keywords: dict[str, Any], roots: list[float]
) -> None:
    with pytest.raises(hc.HCRootsError, match=re.escape(advice)):
        hc.parse(text)
    np.testing.assert_allclose(np.sort(hc.roots(hc.parse(text, **keywords))), roots)


def test_a_comma_can_separate() -> None:
    with pytest.raises(hc.HCRootsError, match="or comma_separates=True"):
        hc.parse("1,5\n1,0")
    with pytest.warns(UserWarning, match="column= picks one"):
        f = hc.parse("1,5\n1,0", comma_separates=True)
    np.testing.assert_allclose(hc.roots(f), [-1 - 5j])


def test_a_list_can_be_a_chebyshev_series() -> None:
    roots = hc.roots(hc.parse("0.5 0 1", basis="chebyshev"))
    np.testing.assert_allclose(np.sort(roots), [-0.5, 0.5])


def test_a_note_names_a_keyword() -> None:
    with pytest.warns(UserWarning, match="pass descending=True if"):
        hc.parse("term,coef\na2,1\na1,0\na0,-4", column="coef")


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"descending": True}, "descending=True does not apply"),
        ({"basis": "chebyshev"}, 'basis="chebyshev" does not apply'),
        ({"basis": "legendre"}, "basis does not apply"),
        ({"basis": "lagrange"}, "not the name of a basis"),
        ({"decimal_comma": True, "comma_separates": True}, "cannot both be true"),
    ],
)
def test_a_misplaced_keyword_is_named(keywords: dict[str, Any], words: str) -> None:
    with pytest.raises(ValueError, match=words):
        hc.parse("x - 1", **keywords)


def test_quoted_text_is_not_rewritten() -> None:
    with pytest.raises(hc.HCRootsError, match=re.escape("1 (`a--column`), 2 (`HCROOTS_PARSE_DESCENDING`)")):
        hc.parse("a--column,HCROOTS_PARSE_DESCENDING\n1,2\n3,4")
