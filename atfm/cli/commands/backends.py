"""`atfm backends`: which solvers can be used."""

_SOLVERS = {
    "highs": "HiGHS (the default)",
    "cbc": "CBC",
    "pulp": "HiGHS through PuLP; pulp:NAME for another",
    "scip": "SCIP",
}


def command() -> None:
    """List the solvers for --backend, and how to install them.

    Examples:
        atfm backends
    """
    from atfm.lp.discovery import list_backends

    table = [("backend", "package", "solver")]
    for info in list_backends():
        missing = f"not installed: {info.install_command}"
        package = f"{info.package} {info.version}" if info.installed else missing
        table.append((info.name, package, _SOLVERS.get(info.name, "a plug-in")))
    names, packages = (max(len(row[column]) for row in table) for column in (0, 1))
    for name, package, solver in table:
        print(f"{name:{names}}  {package:{packages}}  {solver}")
