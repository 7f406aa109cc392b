"""The flows of prefect.yaml on a simulated clock, with all that goes wrong on the way."""

import random
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import yaml

from soaking.feed import FAULTS, HOUR, STEP, ZONE, Feed, at
from soaking.kills import Kill
from soaking.witness import Witness
from soaking.worker import KILLED, Worker

DAY, REASON = timedelta(days=1), "a meter was corrected"
_DEPLOYMENTS = yaml.safe_load((Path(__file__).parents[2] / "prefect.yaml").read_text())["deployments"]
_ENTRYPOINTS = {each["name"]: each["entrypoint"] for each in _DEPLOYMENTS}
_HOURS = {each["name"]: each["schedules"][0]["cron"].split()[1] for each in _DEPLOYMENTS}


@dataclass
class Schedule:
    """Real time runs every five minutes after a kill and near midnight or the clock change; else less often."""

    days: list[date]
    end: datetime
    kills: int
    chance: random.Random
    feed: Feed
    store: Path
    worker: Worker
    witness: Witness
    runs: int = 0
    left_pending: dict[tuple[datetime, str], int] = field(default_factory=dict)
    """The load as it was before the corrections that nobody accepts."""

    def play(self) -> None:
        first, now = self.days[0], at(self.days[0])
        self.feed.write_bids(first, first)
        self._daily("day-ahead", first - DAY)
        events = self._events()
        while now < self.end:
            was_killed = self._real_time(now := now + STEP)
            while events and events[0][0] <= now:
                events.pop(0)[1](now)
            while not (was_killed or self._is_busy(now + STEP) or self.chance.random() < 0.1):
                if now + STEP >= min([self.end, *(time for time, _ in events)]):
                    break
                now += STEP
        self.feed.write_load(self.end)
        self._run("real-time", self.end)
        if self.end == at(self.days[-1] + DAY):
            self._daily("settlement", self.days[-1] + DAY)
        else:
            self._run("settlement", self.end, day=self.days[-1])

    def _events(self) -> list[tuple[datetime, Callable[[datetime], object]]]:
        """The last day's bids come three hours late. The first day's correction is left pending over midnight."""
        first, last = self.days[0], self.days[-1]
        events: list[tuple[datetime, Callable[[datetime], object]]] = [(at(first, 23, 50), self._correct_noon)]
        for day in self.days[:-1]:
            bids_at = at(day, 8 if day + DAY == last else 3)
            events.append((bids_at, lambda now: self.feed.write_bids(first, _day(now) + DAY)))
            events.append((at(day, int(_HOURS["day-ahead"])), lambda now: self._daily("day-ahead", _day(now))))
        for day in self.days[1:]:
            events.append((at(day, int(_HOURS["settlement"])), lambda now: self._daily("settlement", _day(now))))
            events.append((at(day, 15), self._correct_and_accept))
        return sorted(events, key=lambda event: event[0])

    def _is_busy(self, time: datetime) -> bool:
        near = len(self.days) * STEP
        around = [(time + offset).astimezone(ZONE) for offset in (-near, near - STEP / 2)]
        return len({(each.date(), each.utcoffset()) for each in around}) > 1

    def _real_time(self, now: datetime) -> bool:
        fault = self.chance.choice(FAULTS) if self.chance.random() < 0.3 else None
        reach = self.feed.write_load(now, fault, STEP * self.chance.randint(1, 4))
        start, before = at(self.days[0]), self.witness.posted_to
        # Kills keep ahead of the clock, but real time must get through before it nears midnight.
        is_owed = self.worker.kills["all"] < self.kills * 1.1 * (now - start) / (self.end - start)
        is_behind = now.astimezone(ZONE).hour in (22, 23) and now.timestamp() - before > 1800
        kill = Kill.draw(self.chance, self.chance.choice([None, None, "rt", "inputs"]))
        if self._run("real-time", now, kill if is_owed and not is_behind else None) == KILLED:
            return True
        expected = max(before, reach.timestamp() if reach and reach > start else 0)
        if self.witness.posted_to != expected:
            gap = (self.witness.posted_to - expected) / 60
            self.witness.problems.append(f"real-time at {now} ({fault}) ended {gap:+.0f} minutes from the data's end")
        return False

    def _daily(self, flow: str, day: date) -> None:
        """An operator retries a killed run, except a day-ahead market's last: real time must see to that."""
        due = at(day, int(_HOURS[flow]))
        stages = [None, "inputs", "pass", "check_day_ahead", "post_day_ahead"] if flow == "day-ahead" else [None]
        stages += ["hourly_prices", "loss_settlement", "check", "check", "close", "close"]
        for stage in stages if len(self.days) > 1 else ["check", "close"]:
            if self._run(flow, due, Kill.draw(self.chance, stage)) != KILLED:
                return
        if flow == "settlement":
            self._run(flow, due)

    def _correct_noon(self, now: datetime) -> None:
        before = dict(self.feed.load)
        self.feed.correct(at(_day(now), 12))
        self.left_pending |= {key: mw for key, mw in before.items() if self.feed.load[key] != mw}

    def _correct_and_accept(self, now: datetime) -> None:
        self.feed.write_load(now)
        self._run("real-time", now)
        # At an interval that is priced low, so that the correction must move it.
        cheap = [key[3] for key, price in self.witness.seen.items() if key[0] == "RT" and price[0] < 80]
        self.feed.correct(datetime.fromtimestamp(max(t for t in cheap if t < (now - 2 * HOUR).timestamp()), UTC))
        self.feed.write_load(now)
        self._run("real-time", now, day=_day(now), until=now)
        for kill in (Kill.draw(self.chance), Kill.draw(self.chance, "rt"), Kill.draw(self.chance), None):
            self._run("real-time", now, kill, day=_day(now), until=now, reason=REASON)

    def _run(self, flow: str, due: datetime, kill: Kill | None = None, **more: object) -> str | None:
        self.runs += 1
        parameters = {"case": self.feed.case, "store": self.store, **more}
        error: str | None = self.worker.call("deployed", _ENTRYPOINTS[flow], due, parameters, kill=kill)
        self.witness.look(f"{flow} at {due}", had_reason="reason" in more)
        lacks_bids = flow == "day-ahead" and _day(due) + DAY == self.days[-1] != self.days[0]
        if error and error != KILLED and not lacks_bids:
            self.witness.problems.append(f"{flow} at {due} failed: {error}")
        return error


def _day(time: datetime) -> date:
    return time.astimezone(ZONE).date()
