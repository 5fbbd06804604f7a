"""The working tables as data, as rows of text and for a terminal."""

from schedcli.views.steps.data import STEPS_SCHEMA, steps_json
from schedcli.views.steps.layout import step_grids
from schedcli.views.steps.terminal import render_steps

__all__ = ["STEPS_SCHEMA", "render_steps", "step_grids", "steps_json"]
