"""A fit as text, HTML and LaTeX."""

import html
import re
from xml.etree import ElementTree

import pytest
from scipy import stats

import volcourse as vc

AWKWARD = ["US$/£ and C$", "<b>R&D</b>", r"50%_{a}^b \x #1 ~", ("KES", "close"), 7]


def parsed(page):
    """Strictly, so that an unclosed or stray tag is an error."""
    page = re.sub(r"&(?!lt;|gt;|amp;)\w+;", lambda m: html.unescape(m[0]), page)
    return ElementTree.fromstring(page.replace("<br>", "<br/>"))


def test_every_form_shows_the_published_numbers(dem_gbp_fit):
    latex = dem_gbp_fit.summary().to_latex()
    for form in (repr(dem_gbp_fit), dem_gbp_fit._repr_html_(), latex):
        for number in ("1,974", "-0.0062", "0.1531", "0.0535", "-1106.61", "0.9591", "16.6"):
            assert number in form
    assert "0.0265" in dem_gbp_fit.summary("hessian").to_text()


def test_p_values_are_two_sided(dem_gbp_fit):
    row = dem_gbp_fit.summary().table.loc["mu"]
    assert row["p_value"] == pytest.approx(2 * stats.norm.sf(0.00619041 / 0.00918935), rel=1e-4)


def test_equations(dem_gbp):
    mean = vc.ARMA(ar=1, seasonal_ma=1, period=12)
    summary = vc.Model(mean, vc.GARCH(arch=[2], garch=1)).fit(dem_gbp).summary()
    assert "(1 - phi1 L) (r[t] - mu) = (1 + Theta12 L^12) e[t]" in summary.to_text()
    assert "h[t] = omega + alpha2 e[t-2]^2 + beta1 h[t-1]" in summary.to_text()
    assert "ht = ω + α2 εt−22 + β1 ht−1" in "".join(parsed(summary.to_html()).itertext())


@pytest.mark.parametrize("name", AWKWARD, ids=str)
def test_awkward_series_names(dem_gbp, name):
    summary = vc.Model().fit(dem_gbp.rename(name)).summary()
    assert summary.to_text().startswith(f"{name}: ")
    pieces = list(parsed(summary.to_html()).itertext())
    assert "".join(pieces).startswith(f"{name}: ")
    assert all(piece.count("$") < 2 for piece in pieces), "a notebook would typeset $...$"
    caption = re.search(r"\\caption\{(.*)\}\n", summary.to_latex())[1]
    bare = re.sub(r"\\text[a-z]+\{\}|\\[&%$#_{}]", "", caption)
    assert not set(bare) & set("&%$#_{}^~<>\\")


def test_fixed_and_withheld_errors_are_told_apart(dem_gbp):
    summary = vc.Model(variance=vc.GARCH(arch=2)).fit(dem_gbp, fixed={"mu": 0}).summary()
    for form in (summary.to_text(), summary.to_html(), summary.to_latex()):
        assert re.search(r"mu\b[^a-z]*(td[^a-z]*)*fixed", form)
        assert re.search(r"alpha2[^a-z]*(td[^a-z]*)*withheld", form)
        assert "lower bound" in form
        assert not re.search(r"\bnan\b", form)


def test_small_numbers_keep_their_digits(dem_gbp):
    summary = vc.Model().fit(dem_gbp / 100).summary()
    assert "1.076e-06" in summary.to_text()
    assert r"$1.076 \times 10^{-6}$" in summary.to_latex()


def test_the_latex_table_is_well_formed(dem_gbp_fit):
    latex = dem_gbp_fit.summary().to_latex()
    rows = [line for line in latex.splitlines() if line.endswith(r"\\")]
    assert {(row.count("&"), row.count("$") % 2) for row in rows} == {(4, 0)}
    assert latex.count("{") == latex.count("}")
    assert re.findall(r"\\begin\{(\w+)", latex) == re.findall(r"\\end\{(\w+)", latex)[::-1]
