"""Modelled days of traffic between real airports. Importing this loads no heavy library."""

from atfm.synthetic.generator import generate
from atfm.synthetic.preset import preset_names

__all__ = ["generate", "preset_names"]
