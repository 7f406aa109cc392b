"""What a run says of a day that another version of the calculation has posted."""

from lbmp.engine.code_version import code_version
from lbmp.engine.session import Session


def upgrade_notice(session: Session) -> str | None:
    """For a run that does not keep what is posted, and so computes again all that other code ran."""
    current = session.engine.ledger.current
    runs = (current.get(stage.name) for stage in (*session.day_ahead, *session.real_time))
    versions = dict.fromkeys(run.code_version for run in runs if run and run.code_version != code_version())
    if not versions:
        return None
    return (
        f"The calculation has changed since {session.engine.context.day} ran under {' and '.join(versions)}, "
        "so its stages are out of date and may give other prices. Posted prices move only with --reason TEXT."
    )
