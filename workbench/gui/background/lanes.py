"""Which channel goes where in each layout of the traces."""

from workbench.gui.background.frame import Lane
from workbench.model.leads import STANDARD_LEADS, may_be_ecg, standard_numbers
from workbench.workspace.scene import Scene

MOST_LANES = 16


def has_twelve_leads(scene: Scene) -> bool:
    return len(standard_numbers(scene.signals.channels)) == len(STANDARD_LEADS)


def possible_layout(scene: Scene) -> str:
    """Return the view's layout, or the nearest one that the recording has the leads for."""
    layout = "leads" if scene.view.layout == "twelve" and not has_twelve_leads(scene) else scene.view.layout
    return "overlaid" if layout == "leads" and len(scene.signals.channels) == 1 else layout


def plan_lanes(scene: Scene) -> list[Lane]:
    """Return the lanes of the current layout, without their curves."""
    view = scene.view
    if view.layout == "twelve" and has_twelve_leads(scene):
        edges = [view.start + view.seconds * column / 4 for column in range(5)]
        cells = enumerate(standard_numbers(scene.signals.channels).values())
        grid = [Lane(channel, k % 3, edges[k // 3], edges[k // 3 + 1]) for k, channel in cells]
        return [*grid, Lane(view.channel, 3, view.start, view.stop)]
    shown = _companions(scene) if view.layout in ("leads", "twelve") else [view.channel]
    return [Lane(channel, row, view.start, view.stop) for row, channel in enumerate(shown)]


def _companions(scene: Scene) -> list[int]:
    """Return the channels that can share the current one's scale, in the standard order if there is one."""
    channels, current = scene.signals.channels, scene.view.channel
    kind = scene.channel.unit, may_be_ecg(scene.channel)
    standard = standard_numbers(scene.signals.channels)
    first = standard.values() if {"I", "II"} <= standard.keys() else ()
    ordered = dict.fromkeys([*first, *range(len(channels))])
    alike = [k for k in ordered if (channels[k].unit, may_be_ecg(channels[k])) == kind]
    page = alike.index(current) // MOST_LANES * MOST_LANES
    return alike[page : page + MOST_LANES]
