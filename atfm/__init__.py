"""Air traffic flow management: CASA, and column generation with a proven bound.

    import atfm

    day = atfm.read_day("example")
    results = atfm.compare(day)
    print(atfm.headline(results))
    print(results["cro"].allocation)

`solve` plans a day once, and `simulate` runs it as delays become known. To write a method of your
own, read the docstrings of `State`, `Options` and `allocate`; for a cost, limit or rule, `Model`.

`PAPER` holds the paper's coarser settings, as in `atfm.solve(day, **atfm.PAPER)`, and
`__version__` is the version of atfm.

The names here are public, as are those of `atfm.lp`, `atfm.report`, `atfm.schemas`, `atfm.study`
and `atfm.verify`.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from atfm._public import *  # noqa: F403

    __version__: str
else:
    # The names load on first use, so that `atfm --help` needs neither pandas nor NumPy.
    def __getattr__(name):
        if name == "__version__":
            return import_module("importlib.metadata").version("atfm")
        if name == "__all__" or not name.startswith("_"):
            if find_spec(f"atfm.{name}"):
                return import_module(f"atfm.{name}")
            public = import_module("atfm._public")
            if name == "__all__" or name in public.__all__:
                return getattr(public, name)
        raise AttributeError(f"module 'atfm' has no attribute {name!r}")

    def __dir__():
        return list(__getattr__("__all__"))
