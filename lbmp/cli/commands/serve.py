"""`lbmp serve`."""

from lbmp.api import operating
from lbmp.cli.app import Case, Store, Tariff, app
from lbmp.cli.terminal import report


@app.command()
def serve(
    case: Case,
    tariff: Tariff = None,
    store: Store = None,
) -> None:
    """Run the market on its schedule until interrupted."""
    operating.serve(case, store=store, tariff=tariff, progress=report)
