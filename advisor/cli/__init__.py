"""The command `tld`."""

from advisor.console import Commands

_HOMES = {
    "check": "verdicts:check",
    "status": "verdicts:status",
    "init": "entries:init",
    "import": "entries:import_log",
    "record": "entries:record",
    "watch": "link:watch",
    "rate": "models:rate",
    "models": "models:models",
}

commands = Commands(
    "tld",
    "Time-limited dispatch: GO or NO-GO, and why.\n\n"
    "MODEL is a model file, or a bundled model's name. Exit status: 0 GO or done, 1 NO-GO, 2 bad input.",
    {name: f"{__name__}.{home}" for name, home in _HOMES.items()},
)
main = commands.run
