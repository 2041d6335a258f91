"""Every explorer, with every control driven to both ends."""

import ipywidgets as widgets
import pytest

import volcourse as vc

each_explorer = pytest.mark.parametrize("name", vc.explore.__all__)


def ends(control):
    if hasattr(control, "options"):
        return [control.options[0], control.options[-1]]
    if isinstance(control, widgets.IntRangeSlider):
        return [(control.min, control.min), (control.min, control.max)]
    if hasattr(control, "min"):
        return [control.min, control.max]
    return [False, True] if isinstance(control, widgets.Checkbox) else []


def view(explorer):
    return bytes(explorer.image.value), explorer.caption


@each_explorer
@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
def test_each_control_moves_the_view_and_leaves_no_trace(name):
    explorer = getattr(vc.explore, name)()
    first = view(explorer)
    start = {key: control.value for key, control in explorer.controls.items() if ends(control)}
    still = []
    for key in start:
        views = {first}
        for value in ends(explorer.controls[key]):
            explorer.controls[key].value = value
            assert explorer.caption
            assert "nan" not in explorer.caption.replace("%", " ").split()
            views.add(view(explorer))
        still += [key] * (len(views) == 1)
        explorer.controls[key].value = start[key]
    # With no outlier planted, its kind can make no difference.
    assert still == (["kind"] if name == "Outliers" else [])
    assert view(explorer) == first


@each_explorer
@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
def test_all_controls_at_once_and_the_static_picture(name):
    explorer = getattr(vc.explore, name)()
    for end in (0, 1):
        explorer.set(**{key: ends(c)[end] for key, c in explorer.controls.items() if ends(c)})
        assert explorer.caption
    bundle = explorer._repr_mimebundle_()
    assert {"image/png", "application/vnd.jupyter.widget-view+json"} < set(bundle)
    assert bundle["text/plain"] == repr(explorer)


def test_two_explorers_share_nothing():
    one, other = vc.explore.GARCHRegions(), vc.explore.GARCHRegions()
    before = view(other)
    one.set(alpha=0.5)
    assert view(one) != before == view(other)


@pytest.mark.parametrize(
    ("alpha", "beta", "verdict"),
    [(0.1, 0.8, "half-life 6.6"), (0.33, 0.7, "variance is infinite"), (0.5, 0.9, "without limit")],
)
def test_the_garch_map_explains_each_region(alpha, beta, verdict):
    assert verdict in vc.explore.GARCHRegions(alpha=alpha, beta=beta).caption


@pytest.mark.parametrize("values", [{"gamma": 1}, {"alpha": 2.0}, {"errors": "Cauchy"}])
def test_an_impossible_setting_is_named(values):
    with pytest.raises(ValueError, match=next(iter(values))):
        vc.explore.GARCHRegions(**values)
